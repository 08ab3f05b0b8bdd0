#include "requantise.h"

#include <math.h>
#include <string.h>

#include "../compiler.h"

enum { GAIN_ZERO = 256 }; /* room below global_gain 0 for scalefactors and subblock_gain */

void mp3_init_gains(float gains[MP3_GAIN_STEPS]) {
    for (int i = 0; i < MP3_GAIN_STEPS; i++) gains[i] = (float)exp2((i - GAIN_ZERO - 210) / 4.0);
}

BS_INLINE void scale_eight(const float *restrict values, float gain, float *restrict out) {
    for (int i = 0; i < 8; i++) out[i] = values[i] * gain;
}

BS_INLINE void mp3_requantise_body(const float *gains, const mp3_band_layout *layout,
                                   const mp3_channel_info *info, const uint8_t *scalefactors,
                                   const float *values, int count, float *out) {
    int step = 2 << info->scalefac_scale;
    for (int band = 0; layout->edges[band] < count; band++) {
        int exponent = GAIN_ZERO + info->global_gain - step * scalefactors[band];
        if (band < layout->long_count) exponent -= step * info->preflag * mp3_pretab[band];
        else exponent -= 8 * info->subblock_gain[(band - layout->long_count) % 3];
        /* Whole vectors: what spills into the next band is overwritten in its turn. */
        int stop = BS_MIN(layout->edges[band + 1], count);
        for (int line = layout->edges[band]; line < stop; line += 8)
            scale_eight(values + line, gains[exponent], out + line);
    }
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
