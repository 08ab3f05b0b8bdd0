#include "lines.h"

#include <math.h>

#include "stereo.h"
#include "tns.h"

static void requantise(const aac_channel *channel, float *lines) {
    const aac_windows *windows = &channel->windows;
    const uint16_t *edges = windows->bands->edges;
    for (aac_window w = {0}; w.index < windows->windows; aac_next_window(windows, &w)) {
        for (int band = 0; band < windows->coded_bands; band++) {
            int index = w.group * windows->coded_bands + band, book = channel->books[index];
            if (book == AAC_ZERO_BOOK || book > AAC_NOISE_BOOK) continue;
            const float *value = channel->values + aac_value_index(windows, w, band);
            float gain = sqrtf(channel->gains[index]);
            for (int k = edges[band]; k < edges[band + 1]; k++, value++)
                lines[w.index * AAC_SHORT_LINES + k] = *value * cbrtf(fabsf(*value)) * gain;
        }
    }
}

void aac_add_lines(const aac_element *element, aac_frame_lines *frame) {
    int first = frame->channels;
    if (first + element->channel_count > AAC_LINE_CHANNELS) return;
    for (int ch = 0; ch < element->channel_count; ch++)
        requantise(&element->channels[ch], frame->lines[first + ch]);
    if (element->joint) aac_joint_stereo(element, frame->lines[first], frame->lines[first + 1]);
    for (int ch = 0; ch < element->channel_count; ch++, frame->channels++) {
        const aac_channel *channel = &element->channels[ch];
        aac_apply_tns(channel, frame->lines[first + ch]);
        frame->sequence[first + ch] = (uint8_t)channel->windows.sequence;
        frame->shape[first + ch] = (uint8_t)channel->windows.shape;
    }
}
