#include "bands.h"

#include "codecs/low_bands.h"
#include "levels.h"

/* An empty band takes the first line with a weight of 0. */
static void plan_band(bs_band_plan *plan, int band, bs_bins own, double weight) {
    plan->bands[band] = own.from < own.to ? own : (bs_bins){0, 1};
    plan->weights[band] = own.from < own.to ? (float)weight : 0;
}

static bs_bins lines_of(double (*edge)(int), int band, double line_width, int lines) {
    bs_bins own = bs_band_bins(edge, band, line_width, 0.5);
    return (bs_bins){own.from, BS_MIN(own.to, lines)};
}

void bs_plan_bands(bs_band_plan *plan, double line_width, int lines) {
    plan->lines = lines = BS_MIN(lines, BS_MAX_BINS);
    plan->fine_semitones = 0;
    for (int band = 0; band < BS_ONSET_BANDS; band++)
        plan_band(plan, band, lines_of(bs_onset_edge, band, line_width, lines), 1);
    for (int band = 0; band < BS_SEMITONES; band++)
        plan_band(plan, BS_ONSET_BANDS + band, lines_of(bs_semitone_edge, band, line_width, lines), 1);
}

void bs_plan_low_bands(bs_band_plan *plan, double line_width, int lines, int fine_semitones) {
    bs_plan_bands(plan, line_width, lines);
    plan->fine_semitones = fine_semitones;
    plan->lines = lines + BS_ENVELOPE_BANDS;
    for (int band = 0; band < BS_ONSET_BANDS; band++) {
        double low = bs_onset_edge(band), high = bs_onset_edge(band + 1);
        int own = -1;
        while (own + 1 < BS_ENVELOPE_BANDS && bs_envelope_hertz(own + 1) < sqrt(low * high)) own++;
        if (own >= 0)
            plan_band(plan, band, (bs_bins){lines + own, lines + own + 1}, (high - low) / line_width);
    }
    for (int band = 0; band < fine_semitones; band++)
        plan_band(plan, BS_ONSET_BANDS + band, (bs_bins){0, 0}, 0);
}

/* How far to shift a level so that it becomes the given byte of a word in memory. */
BS_INLINE int byte_shift(int byte) {
    static const union {
        uint32_t word;
        uint8_t bytes[4];
    } shifts = {24u << 24 | 16u << 16 | 8u << 8};
    return shifts.bytes[byte];
}

#define BS_KERNEL "features/bands_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(bs_line_band_rows,
                   (const bs_band_plan *plan, const float *energies, int line_count, int count,
                    uint8_t *rows),
                   (plan, energies, line_count, count, rows))
