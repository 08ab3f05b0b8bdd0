/* Huffman decoding (part 3 of the main data), straight to sign * |value|^(4/3). */
#ifndef MP3_HUFFMAN_H
#define MP3_HUFFMAN_H

#include "side_info.h"
#include "standard.h"

enum {
    MP3_LOOKUP_BITS = 10,
    MP3_SECOND_LEVEL_ENTRIES = 4096,
    MP3_MAX_VALUE = 15 + (1 << 13) - 1,
};

typedef struct {
    uint8_t length; /* bits, the signs included; 0 where the fast path does not apply */
    uint8_t xy;     /* x << 4 | y; for a quadruple, vwxy */
} mp3_code;

typedef struct {
    /* Short codes without escapes, by their first bits. */
    mp3_code fast[MP3_PAIR_BOOKS][1 << MP3_LOOKUP_BITS];
    /* Every code: the first bits pick a run of `second`, and `bits` more pick the entry. */
    struct {
        uint16_t start : 12, bits : 4;
    } first[MP3_PAIR_BOOKS][1 << MP3_LOOKUP_BITS];
    mp3_code second[MP3_SECOND_LEVEL_ENTRIES];
    mp3_code quads[2][64];
    float pair_magnitudes[256][2], quad_magnitudes[16][4];
    float power43[MP3_MAX_VALUE + 1];
} mp3_huffman_tables;

void mp3_init_huffman(mp3_huffman_tables *tables);

typedef struct {
    const uint8_t *data;
    size_t position, end; /* in bits */
    int limit;            /* lines from here up may be left out */
    bool signs;           /* energies need none, and go faster without */
} mp3_huffman_job;

/* Fills lines[0 .. *count), where `lines` has room for MP3_LINES, and the rest count as zero.
 * `*count` is -1 if the codes run past the end. */
void mp3_decode_huffman(bool avx2, const mp3_huffman_tables *tables, const mp3_huffman_job *job,
                        const mp3_channel_info *info, int rate_index, float *lines, int *count);

#endif
