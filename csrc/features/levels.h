/* Which bins make up each band of bands.h, and how energies become a row: for MDCTs and FFTs. */
#ifndef BS_LEVELS_H
#define BS_LEVELS_H

#include <math.h>
#include <string.h>

#include "features/bands.h"
#include "simd/compiler.h"

enum {
    BS_LINEAR_BANDS = 18, /* one MP3 line each; above them a line is narrower than a semitone */
    BS_LOWEST_KEY = 36,   /* the MIDI number of C2 */
};

/* A band's lower edge in Hz. */
static inline double bs_onset_edge(int band) {
    double line = BS_GRID_SAMPLE_RATE / (2.0 * BS_FRAME_SAMPLES), knee = BS_LINEAR_BANDS * line;
    if (band <= BS_LINEAR_BANDS) return band * line;
    double share = (band - BS_LINEAR_BANDS) / (double)(BS_ONSET_BANDS - BS_LINEAR_BANDS);
    return knee * pow(BS_TOP_HERTZ / knee, share);
}

static inline double bs_semitone_edge(int band) {
    return 440 * exp2((BS_LOWEST_KEY + band - 69.5) / 12);
}

/* A band takes the bins centred in it, or else the nearest one. Bin k is centred on
 * (k + centre) * width Hz. */
static inline bs_bins bs_band_bins(double (*edge)(int), int band, double width, double centre) {
    double low = edge(band) / width - centre, high = edge(band + 1) / width - centre;
    int from = (int)ceil(low), to = (int)ceil(high), nearest = (int)floor((low + high) / 2 + 0.5);
    return from < to ? (bs_bins){from, to} : (bs_bins){nearest, nearest + 1};
}

/* A float's bits are close to its logarithm: four levels an octave, from 2^-54 to 2^10. */
enum { BS_LEVEL_SHIFT = 21, BS_LEVEL_ZERO = 4 * (127 - 54) };
#define BS_LOWEST_ENERGY 0x1p-54f
#define BS_HIGHEST_ENERGY 0x1.ep9f

BS_INLINE void bs_levels_of(const float *energies, int count, uint8_t *levels) {
    int32_t bits[BS_BAND_ROW];
    memcpy(bits, energies, (size_t)count * sizeof *bits);
    for (int band = 0; band < count; band++) {
        int32_t level = (bits[band] >> BS_LEVEL_SHIFT) - BS_LEVEL_ZERO;
        levels[band] = (uint8_t)BS_MIN(BS_MAX(level, 0), 255);
    }
}

BS_INLINE void bs_to_levels(const float *energies, uint8_t *row) {
    bs_levels_of(energies, BS_BAND_ROW, row);
    uint8_t loudest = 0;
    for (int band = 0; band < BS_ONSET_BANDS; band++) loudest = BS_MAX(loudest, row[band]);
    row[BS_BAND_ROW - 1] = loudest;
}

#endif
