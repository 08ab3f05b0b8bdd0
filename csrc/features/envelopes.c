#include "envelopes.h"

#include <stdlib.h>
#include <string.h>

#include "simd/compiler.h"

enum {
    RISE_FRAMES = 2,   /* an attack spreads over two granules */
    LARGEST_RISE = 24, /* levels, 18 dB: a start from digital silence is no stronger */
    RANGE = 96,        /* levels under the excerpt's loudest, 72 dB, below which all is silence */
    PEAK_STEP = 8,     /* frames between those that are asked for that loudest level */
};

typedef float lanes[BS_ENVELOPES];

BS_INLINE uint8_t rise_of(uint8_t now, uint8_t before) {
    uint8_t rise = (uint8_t)(BS_MAX(now, before) - before);
    return BS_MIN(rise, (uint8_t)LARGEST_RISE);
}

/* As a sum of absolute differences, for which processors have one instruction. */
BS_INLINE int sum_above(const uint8_t *high, const uint8_t *low, int count) {
    int sum = 0;
    BS_VECTOR_LOOP
    for (int k = 0; k < count; k++) sum += abs(high[k] - low[k]);
    return sum;
}

/* The means of high - low in the bands up to 150 Hz, 600 Hz, 4.4 kHz and 11 kHz. */
BS_INLINE void band_means(const uint8_t *high, const uint8_t *low, float *out) {
    int bass = 0;
    for (int k = 0; k < 4; k++) bass += high[k] - low[k];
    out[0] = (float)bass * (1.f / 4);
    out[1] = (float)(sum_above(high, low, 16) - bass) * (1.f / 12);
    out[2] = (float)sum_above(high + 16, low + 16, 32) * (1.f / 32);
    out[3] = (float)sum_above(high + 48, low + 48, 16) * (1.f / 16);
}

BS_INLINE void band_envelopes(const uint8_t *row, const uint8_t *before, const uint8_t *quiet,
                              lanes out) {
    uint8_t risen[BS_ONSET_BANDS], levels[BS_ONSET_BANDS];
    for (int k = 0; k < BS_ONSET_BANDS; k++) {
        risen[k] = (uint8_t)(before[k] + rise_of(row[k], before[k]));
        levels[k] = BS_MAX(row[k], quiet[k]);
    }
    band_means(risen, before, out);
    band_means(levels, quiet, out + 4);
}

/* Side information has the levels of three regions, the bits, the large lines and short blocks. */
BS_INLINE void side_envelopes(const uint8_t *row, const uint8_t *before, lanes out) {
    out[0] = rise_of(row[BS_SIDE_LOW], before[BS_SIDE_LOW]);
    out[1] = rise_of(row[BS_SIDE_MIDDLE], before[BS_SIDE_MIDDLE]);
    out[2] = rise_of(row[BS_SIDE_BITS], before[BS_SIDE_BITS]);
    out[3] = rise_of(row[BS_SIDE_HIGH], before[BS_SIDE_HIGH]);
    out[4] = row[BS_SIDE_LOW], out[5] = row[BS_SIDE_LARGE_LINES];
    out[6] = row[BS_SIDE_BITS], out[7] = row[BS_SIDE_SHORT];
}

BS_INLINE void bs_sum_envelopes_body(const bs_rows *rows, ptrdiff_t first, int count,
                                     lanes *restrict sums) {
    int width = bs_row_width(rows->layout), loudest = RANGE;
    const uint8_t *row = rows->rows + first * width;
    for (int i = 0; i < count; i += PEAK_STEP) loudest = BS_MAX(loudest, row[(i + 1) * width - 1]);
    uint8_t quiet[BS_ONSET_BANDS];
    memset(quiet, loudest - RANGE, sizeof quiet);
    for (int i = 1; i <= count; i++, row += width) {
        const uint8_t *before = first + i > RISE_FRAMES ? row - RISE_FRAMES * width : row;
        if (rows->layout == BS_BAND_LAYOUT) band_envelopes(row, before, quiet, sums[i]);
        else side_envelopes(row, before, sums[i]);
    }
    memset(sums[0], 0, sizeof(lanes));
    for (int i = 1; i <= count; i++) {
        BS_VECTOR_LOOP
        for (int k = 0; k < BS_ENVELOPES; k++) sums[i][k] += sums[i - 1][k];
    }
}

BS_DISPATCH(bs_sum_envelopes, (const bs_rows *rows, ptrdiff_t first, int count, lanes *sums),
            (rows, first, count, sums))
