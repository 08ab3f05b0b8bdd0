#include "stereo.h"

#include <math.h>
#include <string.h>

enum { NO_BANDS, SOME_BANDS, ALL_BANDS };

bool aac_read_mask(aac_bits *bits, aac_element *pair) {
    const aac_windows *windows = &pair->channels[0].windows;
    int present = aac_get(bits, 2), count = windows->groups * windows->coded_bands;
    if (present != SOME_BANDS) {
        memset(pair->mask, present == ALL_BANDS, sizeof pair->mask);
        return present <= ALL_BANDS;
    }
    for (int first = 0; first < count; first += 8) {
        uint64_t word = aac_peek(bits->data, bits->position + (size_t)first);
        for (int i = 0; i < 8; i++) pair->mask[first + i] = word >> (63 - i) & 1;
    }
    aac_skip(bits, count);
    return true;
}

float aac_intensity_gain(const aac_element *pair, int index) {
    const aac_channel *second = &pair->channels[1];
    bool opposed = (second->books[index] == AAC_OPPOSED_INTENSITY_BOOK) != pair->mask[index];
    return opposed ? -sqrtf(second->gains[index]) : sqrtf(second->gains[index]);
}

static void join_band(const aac_element *pair, int index, int count, float *left, float *right) {
    if (aac_is_intensity(pair, index)) {
        float gain = aac_intensity_gain(pair, index);
        for (int k = 0; k < count; k++) right[k] = left[k] * gain;
    } else if (aac_is_mid_side(pair, index)) {
        for (int k = 0; k < count; k++) {
            float mid = left[k], side = right[k];
            left[k] = mid + side;
            right[k] = mid - side;
        }
    }
}

void aac_joint_stereo(const aac_element *pair, float *left, float *right) {
    const aac_windows *windows = &pair->channels[0].windows;
    const uint16_t *edges = windows->bands->edges;
    for (aac_window w = {0}; w.index < windows->windows; aac_next_window(windows, &w)) {
        for (int band = 0; band < windows->coded_bands; band++) {
            int line = w.index * AAC_SHORT_LINES + edges[band];
            join_band(pair, w.group * windows->coded_bands + band, edges[band + 1] - edges[band],
                      left + line, right + line);
        }
    }
}
