#include "energies.h"

#include <string.h>

#include "stereo.h"
#include "tns.h"

enum { STEP = AAC_BAND_STEP };

/* The factor by which TNS raises each band of one window. */
BS_INLINE void tns_gains(const aac_channel *channel, int window, float gains[AAC_MAX_BANDS]) {
    for (int band = 0; band < AAC_MAX_BANDS; band++) gains[band] = 1;
    for (int i = 0; i < channel->filter_count; i++) {
        const aac_tns_filter *filter = &channel->filters[i];
        if (filter->window != window) continue;
        float gain = aac_tns_gain(filter);
        for (int band = filter->first; band < filter->stop; band++) gains[band] = gain;
    }
}

/* What a joint pair's values count for in left and right together. `weights` come in as the TNS
 * gains of left and right. */
BS_INLINE void weigh_pair(const aac_element *pair, int first, int bands,
                          float weights[2][AAC_MAX_BANDS]) {
    for (int band = 0; band < bands; band++) {
        int index = first + band;
        float left = weights[0][band], right = weights[1][band];
        float mixed = aac_is_mid_side(pair, index), copied = aac_is_intensity(pair, index);
        float gain = pair->channels[1].gains[index];
        weights[0][band] = (left + right * (mixed + copied * gain)) * pair->channels[0].gains[index];
        weights[1][band] = (right + left * mixed) * (1 - copied) * gain;
    }
}

BS_INLINE void add_step(float *restrict sums, float weight, const float *restrict values) {
    for (int i = 0; i < STEP; i++) sums[i] += weight * values[i];
}

/* Add `count` channels that have the same windows. */
BS_INLINE void add_channels(const aac_element *element, const aac_channel *channels, int count,
                            const int wanted[2], aac_frame_energies *frame) {
    const aac_windows *windows = &channels->windows;
    const uint16_t *edges = windows->bands->edges;
    bool is_short = windows->sequence == AAC_EIGHT_SHORT;
    int bands = BS_MIN(wanted[is_short], windows->coded_bands);
    size_t used = is_short ? AAC_LINES : edges[wanted[0]];
    if (!frame->has[is_short]) memset(frame->lines[is_short], 0, used * sizeof(float));
    frame->has[is_short] = true;

    for (aac_window w = {0}; w.index < windows->windows; aac_next_window(windows, &w)) {
        float weights[2][AAC_MAX_BANDS];
        int first = w.group * windows->coded_bands;
        for (int ch = 0; ch < count; ch++) tns_gains(&channels[ch], w.index, weights[ch]);
        if (count == 2) weigh_pair(element, first, bands, weights);
        else for (int band = 0; band < bands; band++) weights[0][band] *= channels->gains[first + band];

        float *out = frame->lines[is_short] + w.index * AAC_SHORT_LINES;
        for (int band = 0; band < bands; band++) {
            ptrdiff_t from = is_short ? aac_value_index(windows, w, band) : edges[band];
            float first_weight = weights[0][band], second_weight = weights[count - 1][band];
            for (ptrdiff_t k = edges[band], stop = edges[band + 1]; k < stop; k += STEP, from += STEP) {
                add_step(out + k, first_weight, channels[0].values + from);
                if (count == 2) add_step(out + k, second_weight, channels[1].values + from);
            }
        }
    }
}

BS_INLINE void aac_add_energies_body(const aac_element *element, const int *bands,
                                     aac_frame_energies *frame) {
    frame->channels += element->channel_count;
    if (element->joint) add_channels(element, element->channels, 2, bands, frame);
    else for (int ch = 0; ch < element->channel_count; ch++)
        add_channels(element, &element->channels[ch], 1, bands, frame);
}

BS_DISPATCH(aac_add_energies, (const aac_element *element, const int *bands, aac_frame_energies *frame),
            (element, bands, frame))
