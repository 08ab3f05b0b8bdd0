#include "requantise.h"

#include <math.h>
#include <string.h>

#include "simd/compiler.h"

enum { GAIN_ZERO = 256 }; /* room below global_gain 0 for scalefactors and subblock_gain */

void mp3_init_gains(float gains[MP3_GAIN_STEPS]) {
    for (int i = 0; i < MP3_GAIN_STEPS; i++) gains[i] = (float)exp2((i - GAIN_ZERO - 210) / 4.0);
}

/* Whole vectors: what spills into the next band is overwritten in its turn. */
BS_INLINE void scale_band(const float *restrict values, ptrdiff_t line, ptrdiff_t stop, float gain,
                          float *restrict out) {
    do {
        float scaled[8];
        BS_VECTOR_LOOP
        for (int i = 0; i < 8; i++) scaled[i] = values[line + i] * gain;
        memcpy(out + line, scaled, sizeof scaled);
    } while ((line += 8) < stop);
}

BS_INLINE void mp3_requantise_body(const float *gains, const mp3_band_layout *layout,
                                   const mp3_channel_info *info, const uint8_t *scalefactors,
                                   const float *values, int count, float *out) {
    static const uint8_t no_pretab[22];
    const uint8_t *pretab = info->preflag ? mp3_pretab : no_pretab;
    const uint16_t *edges = layout->edges;
    const float *top = gains + GAIN_ZERO + info->global_gain;
    ptrdiff_t step = 2 << info->scalefac_scale, band = 0;
    for (int stop = BS_MIN(edges[layout->long_count], count); edges[band] < stop; band++)
        scale_band(values, edges[band], BS_MIN(edges[band + 1], count),
                   top[-step * (scalefactors[band] + pretab[band])], out);
    for (int window = 0; edges[band] < count; band++, window = window == 2 ? 0 : window + 1)
        scale_band(values, edges[band], BS_MIN(edges[band + 1], count),
                   top[-step * scalefactors[band] - 8 * info->subblock_gain[window]], out);
}

BS_DISPATCH(mp3_requantise,
            (const float *gains, const mp3_band_layout *layout, const mp3_channel_info *info,
             const uint8_t *scalefactors, const float *values, int count, float *out),
            (gains, layout, info, scalefactors, values, count, out))

void mp3_reorder(const mp3_band_layout *layout, int limit, float *lines) {
    float by_window[MP3_LINES];
    for (int band = layout->long_count; layout->edges[band] < limit; band += 3) {
        int width = layout->edges[band + 1] - layout->edges[band];
        float *first = lines + layout->edges[band];
        memcpy(by_window, first, 3 * (size_t)width * sizeof(float));
        for (int k = 0; k < width; k++)
            for (int w = 0; w < 3; w++) first[3 * k + w] = by_window[w * width + k];
    }
}
