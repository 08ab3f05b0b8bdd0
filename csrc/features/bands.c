#include "bands.h"

#include <string.h>

#include "levels.h"
#include "simd/compiler.h"

/* Sums of 2^size bins from each position on, at run = size * STRIDE + position. */
enum { SIZES = 4, STRIDE = BS_MAX_BINS + 24, ZERO_RUN = SIZES * STRIDE, RUNS = ZERO_RUN + 1 };

static void plan_set(double (*edge)(int), int bands, double width, double centre, int bins,
                     bs_band_set *set) {
    bins = BS_MIN(bins, BS_MAX_BINS);
    set->extras = 0;
    for (int band = 0; band < BS_ONSET_BANDS; band++) set->first_run[band] = ZERO_RUN;
    for (int band = 0; band < bands; band++) {
        bs_bins own = bs_band_bins(edge, band, width, centre);
        int from = own.from, to = set->bins = BS_MIN(own.to, bins);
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
    plan_set(bs_onset_edge, BS_ONSET_BANDS, onset_width, onset_centre, onset_bins, &plan->onset);
    plan_set(bs_semitone_edge, BS_SEMITONES, pitch_width, pitch_centre, pitch_bins, &plan->pitch);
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

BS_INLINE void bs_line_band_rows_body(const bs_band_plan *plan, const float *lines, int line_count,
                                      int count, uint8_t *rows) {
    float runs[RUNS], energies[BS_BAND_ROW];
    for (ptrdiff_t i = 0; i < count; i++) {
        memcpy(runs, lines + i * line_count, (size_t)plan->onset.bins * sizeof(float));
        sum_runs(runs, plan->onset.bins);
        take_bands(&plan->onset, runs, energies);
        take_bands(&plan->pitch, runs, energies + BS_ONSET_BANDS);
        bs_to_levels(energies, rows + i * BS_BAND_ROW);
    }
}

BS_DISPATCH(bs_line_band_rows,
            (const bs_band_plan *plan, const float *lines, int line_count, int count, uint8_t *rows),
            (plan, lines, line_count, count, rows))
