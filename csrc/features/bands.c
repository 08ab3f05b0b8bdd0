#include "bands.h"

#include <math.h>
#include <string.h>

#include "simd/compiler.h"

enum {
    LINEAR_BANDS = 18, /* one MP3 line each; above them a line is narrower than a semitone */
    LOWEST_KEY = 36,   /* the MIDI number of C2 */
};
static const double LINE_HZ = BS_GRID_SAMPLE_RATE / (2.0 * BS_FRAME_SAMPLES);

static double onset_edge(int band) {
    if (band <= LINEAR_BANDS) return band * LINE_HZ;
    double knee = LINEAR_BANDS * LINE_HZ;
    return knee * pow(BS_TOP_HERTZ / knee, (band - LINEAR_BANDS) / (double)(BS_ONSET_BANDS - LINEAR_BANDS));
}

static double semitone_edge(int band) { return 440 * exp2((LOWEST_KEY + band - 69.5) / 12); }

/* Sums of 2^size bins from each position on, at run = size * STRIDE + position. */
enum { SIZES = 4, STRIDE = BS_MAX_BINS + 24, ZERO_RUN = SIZES * STRIDE, RUNS = ZERO_RUN + 1 };

/* A band takes the bins centred in it, or else the nearest one. */
static void plan_set(double (*edge)(int), int bands, double width, double centre, int bins,
                     bs_band_set *set) {
    bins = BS_MIN(bins, BS_MAX_BINS);
    set->extras = 0;
    for (int band = 0; band < BS_ONSET_BANDS; band++) set->first_run[band] = ZERO_RUN;
    for (int band = 0; band < bands; band++) {
        double low = edge(band) / width - centre, high = edge(band + 1) / width - centre;
        int from = (int)ceil(low), to = (int)ceil(high);
        if (to <= from) {
            from = (int)floor((low + high) / 2 + 0.5);
            to = from + 1;
        }
        set->bins = to = BS_MIN(to, bins);
        for (int bin = from, size = SIZES - 1; bin < to; bin += 1 << size) {
            while (bin + (1 << size) > to) size--;
            uint16_t run = (uint16_t)(size * STRIDE + bin);
            if (bin == from) {
                set->first_run[band] = run;
            } else {
                set->extra[set->extras].band = (uint16_t)band;
                set->extra[set->extras++].run = run;
            }
        }
    }
}

void bs_plan_bands(bs_band_plan *plan, double onset_width, double onset_centre, int onset_bins,
                   double pitch_width, double pitch_centre, int pitch_bins) {
    plan_set(onset_edge, BS_ONSET_BANDS, onset_width, onset_centre, onset_bins, &plan->onset);
    plan_set(semitone_edge, BS_SEMITONES, pitch_width, pitch_centre, pitch_bins, &plan->pitch);
}

BS_INLINE void add_shifted(const float *restrict sums, int shift, int count, float *restrict out) {
    for (int k = 0; k < count; k++) out[k] = sums[k] + sums[k + shift];
}

/* `runs` starts with the power of each bin. */
BS_INLINE void sum_runs(float *runs, int bins) {
    int whole = (bins + 7) & ~7;
    memset(runs + bins, 0, 16 * sizeof(float));
    for (int size = 1; size < SIZES; size++) {
        add_shifted(runs + (size - 1) * STRIDE, 1 << (size - 1), whole, runs + size * STRIDE);
        memset(runs + size * STRIDE + whole, 0, 8 * sizeof(float));
    }
    runs[ZERO_RUN] = 0;
}

BS_INLINE void take_bands(const bs_band_set *set, const float *restrict runs,
                          float *restrict energies) {
    for (int band = 0; band < BS_ONSET_BANDS; band++) energies[band] = runs[set->first_run[band]];
    for (int i = 0; i < set->extras; i++) energies[set->extra[i].band] += runs[set->extra[i].run];
}

BS_INLINE void to_levels(const float *energies, uint8_t *row) {
    /* A float's bits are close to its logarithm: four steps an octave, from 2^-54 to 2^10. */
    int32_t bits[BS_BAND_ROW];
    memcpy(bits, energies, sizeof bits);
    for (int band = 0; band < BS_BAND_ROW; band++) {
        int32_t level = (bits[band] >> 21) - 4 * (127 - 54);
        row[band] = (uint8_t)BS_MIN(BS_MAX(level, 0), 255);
    }
    uint8_t loudest = 0;
    for (int band = 0; band < BS_ONSET_BANDS; band++) loudest = BS_MAX(loudest, row[band]);
    row[BS_BAND_ROW - 1] = loudest;
}

BS_INLINE void bs_line_band_rows_body(const bs_band_plan *plan, const float *lines, int line_count,
                                      int count, uint8_t *rows) {
    float runs[RUNS], energies[BS_BAND_ROW];
    for (ptrdiff_t i = 0; i < count; i++) {
        memcpy(runs, lines + i * line_count, (size_t)plan->onset.bins * sizeof(float));
        sum_runs(runs, plan->onset.bins);
        take_bands(&plan->onset, runs, energies);
        take_bands(&plan->pitch, runs, energies + BS_ONSET_BANDS);
        to_levels(energies, rows + i * BS_BAND_ROW);
    }
}

BS_DISPATCH(bs_line_band_rows,
            (const bs_band_plan *plan, const float *lines, int line_count, int count, uint8_t *rows),
            (plan, lines, line_count, count, rows))

/* With z = left + i * right, bins k and -k together hold both channels' energy at k. */
BS_INLINE void take_spectrum(const bs_band_set *set, const float *restrict z, ptrdiff_t size,
                             float *energies) {
    float runs[RUNS], mirror[BS_MAX_BINS];
    ptrdiff_t bins = set->bins;
    const float *top = z + 2 * (size - bins);
    for (ptrdiff_t k = 0; k < bins; k++) {
        runs[k] = z[2 * k] * z[2 * k] + z[2 * k + 1] * z[2 * k + 1];
        mirror[k] = top[2 * k] * top[2 * k] + top[2 * k + 1] * top[2 * k + 1];
    }
    for (ptrdiff_t k = 1; k < bins; k++) runs[k] += mirror[bins - k];
    runs[0] = 0; /* an offset is not sound */
    sum_runs(runs, set->bins);
    take_bands(set, runs, energies);
}

BS_INLINE void bs_fft_band_rows_body(const bs_band_plan *plan, const bs_spectra *spectra,
                                     int count, uint8_t *rows) {
    float energies[BS_BAND_ROW];
    ptrdiff_t onset_size = spectra->onset_size, pitch_size = spectra->pitch_size;
    for (ptrdiff_t i = 0; i < count; i++) {
        if (i % BS_GROUP == 0)
            take_spectrum(&plan->pitch, spectra->pitch + 2 * pitch_size * (i / BS_GROUP),
                          pitch_size, energies + BS_ONSET_BANDS);
        take_spectrum(&plan->onset, spectra->onset + 2 * onset_size * i, onset_size, energies);
        to_levels(energies, rows + i * BS_BAND_ROW);
    }
}

BS_DISPATCH(bs_fft_band_rows,
            (const bs_band_plan *plan, const bs_spectra *spectra, int count, uint8_t *rows),
            (plan, spectra, count, rows))
