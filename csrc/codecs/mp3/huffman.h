/* Huffman decoding (part 3 of the main data), straight to sign * |value|^(4/3). */
#ifndef MP3_HUFFMAN_H
#define MP3_HUFFMAN_H

#include "bits.h"
#include "side_info.h"
#include "standard.h"

enum {
    MP3_LOOKUP_BITS = 10,
    MP3_LONGEST_CODE = 19,
    MP3_LONGEST_QUAD_CODE = 6,
    MP3_SECOND_LEVEL_ENTRIES = 4096,
    MP3_ESCAPE = 15, /* the value that linbits add to */
    MP3_MAX_VALUE = MP3_ESCAPE + (1 << 13) - 1,
};

typedef struct {
    uint8_t length; /* bits, the signs included but not the linbits */
    uint8_t xy;     /* x << 4 | y; for a quadruple, vwxy */
} mp3_code;

typedef struct {
    /* Short codes without escapes, by their first bits. The others have length 0 here. */
    mp3_code fast[MP3_PAIR_BOOKS][1 << MP3_LOOKUP_BITS];
    /* Every code: the first bits pick a run of `second`, and `bits` more pick the entry. */
    struct {
        uint16_t start : 12, bits : 4;
    } first[MP3_PAIR_BOOKS][1 << MP3_LOOKUP_BITS];
    mp3_code second[MP3_SECOND_LEVEL_ENTRIES];
    mp3_code quads[2][1 << MP3_LONGEST_QUAD_CODE];
    /* The lines of each code, by its last two or four bits, among which are its signs. */
    float pair_lines[256][4][2], quad_lines[16][16][4];
    float power43[MP3_MAX_VALUE + 1];
} mp3_huffman_tables;

void mp3_init_huffman(mp3_huffman_tables *tables);

/* The code of a pair at the top of `word`. */
BS_INLINE mp3_code mp3_find_code(const mp3_huffman_tables *tables, int book, uint64_t word) {
    unsigned prefix = mp3_take(&word, MP3_LOOKUP_BITS);
    unsigned start = tables->first[book][prefix].start;
    return tables->second[start + mp3_take(&word, tables->first[book][prefix].bits)];
}

/* Any pair, linbits included. Returns the position after it. */
BS_INLINE size_t mp3_decode_pair(const mp3_huffman_tables *tables, mp3_table_choice choice,
                                 const uint8_t *data, size_t position, float *out) {
    uint64_t word = mp3_peek(data, position);
    mp3_code code = mp3_find_code(tables, choice.book, word);
    unsigned values[2] = {code.xy >> 4, code.xy & 15u};
    word <<= code.length - !!values[0] - !!values[1];
    position += code.length;
    for (int i = 0; i < 2; i++) {
        unsigned linbits = choice.linbits & -(unsigned)(values[i] == MP3_ESCAPE);
        float magnitude = tables->power43[values[i] + mp3_take(&word, linbits)];
        out[i] = magnitude * (float)(1 - 2 * (int)mp3_take(&word, values[i] != 0));
        position += linbits;
    }
    return position;
}

/* The line at which each of the three regions of big values ends. */
BS_INLINE void mp3_region_ends(const mp3_channel_info *info, int rate_index, int ends[3]) {
    const uint16_t *edges = mp3_long_edges[rate_index];
    int big_end = 2 * info->big_values;
    int first = info->block_type == MP3_SHORT_BLOCK ? 3 * mp3_short_edges[rate_index][3]
                                                    : edges[info->region0_count + 1];
    int second = edges[BS_MIN(info->region0_count + info->region1_count + 2, 22)];
    ends[0] = BS_MIN(first, big_end);
    ends[1] = BS_MIN(second, big_end);
    ends[2] = big_end;
}

typedef struct {
    const uint8_t *data;
    size_t position, end; /* in bits */
    int limit;            /* lines from here up may be left out */
} mp3_huffman_job;

/* Fills lines[0 .. *count), where `lines` has room for MP3_LINES, and the rest count as zero.
 * `*count` is -1 if the codes run past the end. */
void mp3_decode_huffman(bool avx2, const mp3_huffman_tables *tables, const mp3_huffman_job *job,
                        const mp3_channel_info *info, int rate_index, float *lines, int *count);

/* Only the quadruples, from `line` on. Returns the line after the last. If that reaches the limit,
 * the job's position is moved past them. */
int mp3_decode_count1(const mp3_huffman_tables *tables, mp3_huffman_job *job, int table, float *lines,
                      int line);

#endif
