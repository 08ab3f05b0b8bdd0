#include "granules.h"

#include <string.h>

#include "simd/compiler.h"

enum { LONG_PER_SHORT = AAC_LINES / AAC_SHORT_LINES };

/* Lines are on the scale of 16-bit samples, and grow with the length of their window. */
static const float LONG_SCALE = 1 / (32768.0f * 32768 * AAC_LINES * AAC_LINES);
static const float LOUDEST = 1e4f; /* 40 dB over full scale */

static int bands_under(const aac_bands *bands, int lines) {
    int count = 0;
    while (bands->edges[count] < lines) count++;
    return count;
}

void aac_plan_layout(const aac_rate *rate, int top_hertz, aac_layout *layout) {
    int hertz = rate->hertz;
    layout->granules = hertz > 64000 ? 1 : hertz > 24000 ? 2 : hertz > 12000 ? 4 : 8;
    layout->merged = layout->granules;
    int short_lines = (2 * AAC_SHORT_LINES * BS_MIN(top_hertz, hertz / 2) + hertz - 1) / hertz;
    layout->lines = short_lines * LONG_PER_SHORT / layout->merged;
    layout->bands[0] = bands_under(&rate->long_bands, short_lines * LONG_PER_SHORT);
    layout->bands[1] = bands_under(&rate->short_bands, short_lines);
}

bool aac_write_granules(bool avx2, const aac_layout *layout, const aac_frame_energies *frame,
                        float *out) {
    (void)avx2;
    int lines = layout->lines, merged = layout->merged, windows = AAC_SHORT_WINDOWS / layout->granules;
    float scale = LONG_SCALE * (frame->channels == 1 ? 2 : 1);
    for (int k = 0; k < lines; k++) {
        float sum = 0;
        for (int i = 0; frame->has[0] && i < merged; i++) sum += frame->lines[0][k * merged + i];
        out[k] = sum * scale;
    }
    for (int g = 1; g < layout->granules; g++) memcpy(out + g * lines, out, (size_t)lines * sizeof(float));
    for (int w = 0; frame->has[1] && w < AAC_SHORT_WINDOWS; w++)
        for (int k = 0; k < lines; k++)
            out[w / windows * lines + k] += frame->lines[1][w * AAC_SHORT_LINES + k * merged / LONG_PER_SHORT] * scale * (float)(LONG_PER_SHORT * merged) / (float)windows;
    int loud = 0;
    for (int k = 0; k < lines * layout->granules; k++) loud |= !(out[k] < LOUDEST);
    return !loud;
}
