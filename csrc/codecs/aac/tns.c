#include "tns.h"

#include <math.h>

enum { MAX_SHORT_ORDER = 7, ZERO_CODE = 8 };

void aac_init_reflections(aac_reflections *reflections) {
    const double quarter_turn = asin(1);
    for (int fine = 0; fine < 2; fine++)
        for (int code = -ZERO_CODE; code < ZERO_CODE; code++)
            reflections->values[fine][ZERO_CODE + code] =
                (float)sin(code * quarter_turn / ((4 << fine) + (code < 0 ? 0.5 : -0.5)));
}

static void read_coefficients(aac_bits *bits, const float *values, int width, aac_tns_filter *filter) {
    filter->downward = aac_get(bits, 1);
    width -= aac_get(bits, 1); /* coef_compress */
    for (int i = 0; i < filter->order; i++) {
        int code = aac_get(bits, width);
        filter->reflections[i] = values[ZERO_CODE + code - (code >> (width - 1) << width)];
    }
}

bool aac_read_tns(aac_bits *bits, const aac_reflections *reflections, aac_channel *channel) {
    const aac_windows *windows = &channel->windows;
    channel->filter_count = 0;
    if (!aac_get(bits, 1)) return true;
    bool is_short = windows->sequence == AAC_EIGHT_SHORT;
    int ceiling = BS_MIN(windows->bands->tns_count, windows->coded_bands);
    for (int window = 0; window < windows->windows; window++) {
        int count = aac_get(bits, is_short ? 1 : 2), fine = count ? aac_get(bits, 1) : 0;
        for (int band = windows->bands->count; count > 0; count--) {
            aac_tns_filter *filter = &channel->filters[channel->filter_count];
            filter->window = window;
            filter->stop = BS_MIN(band, ceiling);
            band -= aac_get(bits, is_short ? 4 : 6);
            filter->first = BS_MAX(band, 0);
            filter->order = aac_get(bits, is_short ? 3 : 5);
            if (filter->order > (is_short ? MAX_SHORT_ORDER : AAC_MAX_TNS_ORDER)) return false;
            if (!filter->order) continue;
            read_coefficients(bits, reflections->values[fine], 3 + fine, filter);
            channel->filter_count += filter->first < filter->stop;
        }
    }
    return true;
}

/* As a lattice, which takes the reflection coefficients as they are. */
static void run_filter(const aac_tns_filter *filter, float *lines, int count) {
    float backward[AAC_MAX_TNS_ORDER + 1] = {0};
    for (int k = 0; k < count; k++) {
        float *line = &lines[filter->downward ? count - 1 - k : k];
        for (int i = filter->order - 1; i >= 0; i--) {
            *line -= filter->reflections[i] * backward[i];
            backward[i + 1] = backward[i] + filter->reflections[i] * *line;
        }
        backward[0] = *line;
    }
}

void aac_apply_tns(const aac_channel *channel, float *lines) {
    const uint16_t *edges = channel->windows.bands->edges;
    for (int i = 0; i < channel->filter_count; i++) {
        const aac_tns_filter *filter = &channel->filters[i];
        run_filter(filter, lines + filter->window * AAC_SHORT_LINES + edges[filter->first],
                   edges[filter->stop] - edges[filter->first]);
    }
}

float aac_tns_gain(const aac_tns_filter *filter) {
    float left_over = 1;
    for (int i = 0; i < filter->order; i++)
        left_over *= 1 - filter->reflections[i] * filter->reflections[i];
    return 1 / left_over;
}
