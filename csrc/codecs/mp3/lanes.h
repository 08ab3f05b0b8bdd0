/* Huffman decoding of four granules or channels side by side, straight to energies or lines.
 *
 * Where a code starts depends on the one before it, so one stream leaves the processor waiting.
 * Four streams keep it busy. They advance in step, a pair of lines at a time, and every step is the
 * same look-up: a quadruple is two steps, and a region of zeros has codes of no length.
 */
#ifndef MP3_LANES_H
#define MP3_LANES_H

#include "huffman.h"
#include "linbits.h"

enum {
    MP3_LANES = 4,
    MP3_LANE_LINES = MP3_LINES + 2 * MP3_LINBITS_SLACK, /* with room for whole vectors at the end */
    MP3_LANE_CODES = 19 * 1024,      /* holds every look-up table */
};

/* A key names a look-up table: it is the table's offset in `codes`. Each table is placed so that
 * the key's low six bits are also the shift that leaves the table's index of a 64-bit word. */
typedef struct {
    mp3_code codes[MP3_LANE_CODES];
    const mp3_huffman_tables *huffman;
    uint16_t pair_keys[32];   /* by table_select */
    uint16_t quad_keys[2][2]; /* by count1table_select, for the first and the second pair */
    float pair_energies[256][2];
} mp3_lane_tables;

void mp3_init_lanes(mp3_lane_tables *tables, const mp3_huffman_tables *huffman);

typedef struct {
    mp3_channel_info info;
    uint32_t position, end; /* in bits */
    int rate_index;
    int limit; /* lines from here up may be left out */
} mp3_lane;

/* Fills energies[i][0 .. limit) of each lane. overran[i] is set if its codes run past its end. */
void mp3_decode_lanes(bool avx2, const mp3_lane_tables *tables, const uint8_t *data,
                      const mp3_lane *lanes, float (*energies)[MP3_LANE_LINES], bool *overran);

/* The same for sign * |value|^(4/3). Each lane's position is moved past the codes that were read, or
 * to its end if they end under its limit, or beyond its end if they run past that. */
void mp3_decode_signed_lanes(bool avx2, const mp3_lane_tables *tables, const uint8_t *data,
                             mp3_lane *lanes, float (*lines)[MP3_LANE_LINES]);

#endif
