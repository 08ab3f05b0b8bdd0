#include "convolve.h"

#define BS_KERNEL "network/convolve_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(bs_convolve, (const bs_layer *layer, const int16_t *in, int rows, int16_t *out),
                   (layer, in, rows, out))

BS_INLINE void bs_to_fixed_point_body(const float *restrict in, ptrdiff_t count, float unit,
                                      int16_t *restrict out) {
    for (ptrdiff_t i = 0; i < count; i++) {
        /* Made positive, so that truncation rounds. */
        float value = BS_MAX(in[i] * unit + 32768.5f, 0.0f);
        out[i] = (int16_t)((int32_t)BS_MIN(value, 65535.0f) - 32768);
    }
}

BS_DISPATCH(bs_to_fixed_point, (const float *in, ptrdiff_t count, float unit, int16_t *out),
            (in, count, unit, out))
