#include "decimate.h"

#include <stddef.h>

#include "../compiler.h"

BS_INLINE void bs_decimate_body(const float *restrict in, const float *restrict taps, int length,
                                int factor, int count, float *restrict out) {
    for (int n = 0; n < count; n++, in += 2 * factor, out += 2) {
        float sums[8] = {0};
        for (int k = 0; k < 2 * length; k += 8) {
            BS_VECTOR_LOOP
            for (int i = 0; i < 8; i++) sums[i] += taps[k + i] * in[k + i];
        }
        for (int ch = 0; ch < 2; ch++)
            out[ch] = (sums[ch] + sums[ch + 4]) + (sums[ch + 2] + sums[ch + 6]);
    }
}

BS_DISPATCH(bs_decimate,
            (const float *in, const float *taps, int length, int factor, int count, float *out),
            (in, taps, length, factor, count, out))
