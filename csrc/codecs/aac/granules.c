#include "granules.h"

#include <string.h>

#include "simd/compiler.h"

enum { LONG_PER_SHORT = AAC_LINES / AAC_SHORT_LINES };

/* Lines are on the scale of 16-bit samples, and grow with the length of their window. */
static const float LONG_SCALE = 1 / (32768.0f * 32768 * AAC_LINES * AAC_LINES);
/* A long window spreads an attack over two granules, and short ones put it all in one. This share
 * evens them out; of 1/4 to 2, it scored best on the validation clips. */
static const float SHORT_WEIGHT = 0.5f;

static int bands_under(const aac_bands *bands, int lines) {
    int count = 0;
    while (bands->edges[count] < lines) count++;
    return count;
}

void aac_plan_layout(const aac_rate *rate, int top_hertz, aac_layout *layout) {
    int hertz = rate->hertz;
    layout->granules = hertz > 64000 ? 1 : hertz > 24000 ? 2 : hertz > 12000 ? 4 : 8;
    layout->merged = BS_MAX(layout->granules / 2, 1);
    int short_lines = (2 * AAC_SHORT_LINES * BS_MIN(top_hertz, hertz / 2) + hertz - 1) / hertz;
    layout->lines = short_lines * LONG_PER_SHORT / layout->merged;
    layout->bands[0] = bands_under(&rate->long_bands, short_lines * LONG_PER_SHORT);
    layout->bands[1] = bands_under(&rate->short_bands, short_lines);
}

float aac_line_scale(const aac_layout *layout, bool is_short) {
    float scale = LONG_SCALE * (float)layout->merged;
    return is_short ? scale * SHORT_WEIGHT * (float)layout->granules : scale;
}

/* One granule of a frame's long window. */
BS_INLINE void put_long(const float *restrict from, int merged, int lines, float scale,
                        float *restrict out) {
    for (int k = 0; k < lines; k++) {
        float sum = 0;
        for (int i = 0; i < merged; i++) sum += from[k * merged + i];
        out[k] = sum * scale;
    }
}

/* Spread the mean of some short windows over the narrower lines of their granule. */
BS_INLINE void add_short(const float *restrict from, int windows, int spread, int lines, float scale,
                         float *restrict out) {
    for (int k = 0; k < lines / spread; k++) {
        float sum = 0;
        for (int w = 0; w < windows; w++) sum += from[w * AAC_SHORT_LINES + k];
        for (int i = 0; i < spread; i++) out[k * spread + i] += sum * scale / (float)windows;
    }
}

BS_INLINE void write_merged(const aac_layout *layout, int merged, const aac_frame_energies *frame,
                            float *out) {
    int lines = layout->lines, windows = AAC_SHORT_WINDOWS / layout->granules;
    size_t bytes = (size_t)lines * sizeof(float);
    float scale = LONG_SCALE * (frame->channels == 1 ? 2 : 1);
    if (frame->has[0]) put_long(frame->lines[0], merged, lines, scale, out);
    else memset(out, 0, bytes);
    for (int g = 1; g < layout->granules; g++) memcpy(out + g * lines, out, bytes);
    /* A short line has an eighth of the energy that a long one has for the same noise. */
    scale *= SHORT_WEIGHT * (float)(LONG_PER_SHORT * merged);
    for (int g = 0; frame->has[1] && g < layout->granules; g++)
        add_short(frame->lines[1] + g * windows * AAC_SHORT_LINES, windows, LONG_PER_SHORT / merged,
                  lines, scale, out + g * lines);
}

BS_INLINE void aac_write_granules_body(const aac_layout *layout, const aac_frame_energies *frame,
                                       float *out, bool *plausible) {
    /* The usual case gets loops of its own, which the compiler can vectorise. */
    if (layout->merged == 1) write_merged(layout, 1, frame, out);
    else write_merged(layout, layout->merged, frame, out);
    int loud = 0, distinct = layout->lines * (frame->has[1] ? layout->granules : 1);
    for (int k = 0; k < distinct; k++) loud |= !(out[k] < AAC_LOUDEST);
    *plausible = !loud;
}

BS_DISPATCH(aac_write_granules,
            (const aac_layout *layout, const aac_frame_energies *frame, float *out, bool *plausible),
            (layout, frame, out, plausible))
