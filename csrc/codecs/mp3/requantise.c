#include "requantise.h"

#include <math.h>
#include <string.h>

#include "simd/compiler.h"

enum { GAIN_ZERO = 256 }; /* room below global_gain 0 for scalefactors and subblock_gain */

void mp3_init_gains(float gains[MP3_GAIN_STEPS], float energy_gains[2][MP3_GAIN_STEPS]) {
    for (int i = 0; i < MP3_GAIN_STEPS; i++) {
        gains[i] = (float)exp2((i - GAIN_ZERO - 210) / 4.0);
        /* Far under any sound, a square would be a denormal number, and those are slow. */
        energy_gains[1][i] = gains[i] < 0x1p-56f ? 0 : gains[i] * gains[i];
        energy_gains[0][i] = 2 * energy_gains[1][i]; /* one channel alone counts twice */
    }
}

BS_INLINE void find_band_gains(const float *gains, const mp3_band_layout *layout,
                               const mp3_channel_info *info, const uint8_t *scalefactors,
                               float *band_gains) {
    const float *top = gains + GAIN_ZERO + info->global_gain;
    ptrdiff_t unit = -(2 << info->scalefac_scale);
    if (BS_RARE(info->preflag || layout->long_count < layout->count)) {
        for (int band = 0; band < layout->long_count; band++)
            band_gains[band] = top[unit * (scalefactors[band] + info->preflag * mp3_pretab[band])];
        for (int band = layout->long_count; band < layout->count; band += 3)
            for (int window = 0; window < 3; window++)
                band_gains[band + window] =
                    top[unit * scalefactors[band + window] - 8 * info->subblock_gain[window]];
        return;
    }
    BS_UNROLL
    for (size_t band = 0; band < sizeof mp3_pretab; band++)
        band_gains[band] = top[unit * scalefactors[band]];
}

#define BS_KERNEL "codecs/mp3/requantise_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(mp3_requantise,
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
