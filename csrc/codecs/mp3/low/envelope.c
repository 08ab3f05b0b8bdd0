#include "envelope.h"

#include "codecs/mp3/huffman.h"

/* By table_select: the base-2 logarithm of one more than the largest value that the table holds. */
static const float TABLE_BITS[32] = {
    0, 1, 1.6f, 1.6f, 0, 2, 2, 2.6f, 2.6f, 2.6f, 3, 3, 3, 4, 0, 4,
    4.1f, 4.2f, 4.5f, 5, 6.3f, 8.1f, 10, 13, 5, 5.6f, 6.3f, 7.2f, 8.1f, 9, 11, 13,
};

void mp3_plan_envelope(mp3_envelope_plan *plan, const mp3_band_layout layouts[3], int rate_index,
                       int low_lines) {
    double lines_per_hertz = 2.0 * MP3_LINES / mp3_sample_rates[rate_index];
    plan->rate_index = rate_index;
    plan->low_lines = low_lines;
    for (int band = 0; band < BS_ENVELOPE_BANDS; band++) {
        double centre = bs_envelope_hertz(band + 0.5) * lines_per_hertz;
        plan->present[band] = centre < MP3_LINES;
        plan->centres[band] = (float)(centre = fmin(centre, MP3_LINES - 1));
        for (int kind = 0; kind < 3; kind++) {
            const mp3_band_layout *layout = &layouts[kind];
            int own = layout->long_count < layout->count ? layout->long_count : 0;
            int windows = kind == MP3_LONG_LAYOUT ? 1 : 3;
            while (layout->edges[own + windows] <= centre) own += windows;
            plan->bands[kind][band] = (uint8_t)own;
        }
        plan->pretab[band] = mp3_pretab[plan->bands[MP3_LONG_LAYOUT][band]];
    }
}

#define BS_KERNEL "codecs/mp3/low/envelope_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(mp3_add_envelope,
                   (const mp3_envelope_model *model, const mp3_envelope_plan *plan,
                    const mp3_envelope_clues *clues, float weight, float *envelope),
                   (model, plan, clues, weight, envelope))
