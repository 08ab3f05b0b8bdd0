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

/* The places of the clues in a job. */
enum { ONE, IS_SHORT, IS_TRANSITION, COUNT1_TABLE, BITS, BIG_END, MIDDLE_TABLE, TOP_TABLE };
enum { LOW_LINES = MP3_LOW_PARTS, FIRST_END = BIG_END + 1, SECOND_END };

void mp3_note_clues(const mp3_envelope_plan *plan, const mp3_channel_info *info,
                    const uint8_t *scalefactors, int bits_left, const float energies[MP3_LOW_PARTS],
                    mp3_envelope_job *job) {
    int ends[3], kind = mp3_layout_kind(info);
    float *plain = job->plain, *amounts = job->amounts;
    mp3_region_ends(info, plan->rate_index, ends);
    job->info = info;
    plain[ONE] = 1;
    plain[IS_SHORT] = info->block_type == MP3_SHORT_BLOCK;
    plain[IS_TRANSITION] = info->block_type & 1;
    plain[COUNT1_TABLE] = info->count1table_select;
    plain[BITS] = amounts[BITS] = (float)bits_left;
    plain[BIG_END] = amounts[BIG_END] = (float)ends[2];
    plain[MIDDLE_TABLE] = TABLE_BITS[info->table_select[1]];
    plain[TOP_TABLE] = TABLE_BITS[info->table_select[2]];
    for (int part = 0; part < MP3_LOW_PARTS; part++) amounts[part] = energies[part];
    amounts[LOW_LINES] = (float)plan->low_lines;
    amounts[FIRST_END] = (float)ends[0];
    amounts[SECOND_END] = (float)ends[1];
    for (int window = 0; window < (kind == MP3_LONG_LAYOUT ? 1 : 3); window++)
        for (int band = 0; band < BS_ENVELOPE_BANDS; band++)
            job->scalefactors[window][band] = scalefactors[plan->bands[kind][band] + window];
}

#define BS_KERNEL "codecs/mp3/low/envelope_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(mp3_add_envelopes,
                   (const mp3_envelope_model *model, const mp3_envelope_plan *plan,
                    const mp3_envelope_job *jobs, int count),
                   (model, plan, jobs, count))
