#include "decimate.h"

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "simd/compiler.h"

enum { BLOCK = 256 };

/* Polyphase: with every factor-th pair gathered, each filter runs over adjacent floats. */
BS_INLINE void add_phase(const float *restrict in, const float *restrict taps, ptrdiff_t factor,
                         int count, float *restrict out) {
    float phase[2 * (BLOCK + BS_TAPS_PER_PHASE)], weights[BS_TAPS_PER_PHASE];
    for (ptrdiff_t n = 0; n < count + BS_TAPS_PER_PHASE - 1; n++) {
        uint64_t pair;
        memcpy(&pair, in + 2 * n * factor, sizeof pair);
        memcpy(phase + 2 * n, &pair, sizeof pair);
    }
    for (int k = 0; k < BS_TAPS_PER_PHASE; k++) weights[k] = taps[k * factor];
    for (int i = 0; i < 2 * count; i++) {
        float sum = out[i];
        for (int k = 0; k < BS_TAPS_PER_PHASE; k++) sum += weights[k] * phase[i + 2 * k];
        out[i] = sum;
    }
}

BS_INLINE void decimate(const float *in, const float *taps, int factor, int count, float *out) {
    memset(out, 0, 2 * (size_t)count * sizeof(float));
    for (ptrdiff_t n = 0; n < count; n += BLOCK)
        for (int phase = 0; phase < factor; phase++)
            add_phase(in + 2 * (n * factor + phase), taps + phase, factor,
                      (int)BS_MIN(count - n, BLOCK), out + 2 * n);
}

BS_INLINE void bs_decimate_body(const float *in, const float *taps, int factor, int count,
                                float *out) {
    /* With a constant factor, the gathering is vectorised too. */
    if (factor == 2) decimate(in, taps, 2, count, out);
    else if (factor == 4) decimate(in, taps, 4, count, out);
    else decimate(in, taps, factor, count, out);
}

BS_DISPATCH(bs_decimate, (const float *in, const float *taps, int factor, int count, float *out),
            (in, taps, factor, count, out))
