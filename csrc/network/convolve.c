#include "convolve.h"

#include "simd/compiler.h"

enum { ROWS = 2 }; /* two rows of 16 sums fill half the registers of SSE, a quarter of NEON's */

BS_INLINE int32_t saturate(int32_t value, int32_t lowest) {
    return BS_MIN(BS_MAX(value, lowest), INT16_MAX);
}

static void convolve_tile(const bs_layer *layer, const int16_t *restrict in,
                          const int16_t *restrict weights, const int32_t *restrict bias,
                          int16_t *restrict out) {
    int inputs = layer->inputs, outputs = layer->outputs;
    int32_t sums[ROWS][BS_CHANNEL_GROUP];
    for (int r = 0; r < ROWS; r++)
        for (int c = 0; c < BS_CHANNEL_GROUP; c++) sums[r][c] = bias[c];
    for (int tap = 0; tap < layer->taps; tap++, in += layer->dilation * inputs)
        for (int i = 0; i < inputs; i += 2, weights += 2 * BS_CHANNEL_GROUP) {
            BS_VECTOR_LOOP
            for (int c = 0; c < BS_CHANNEL_GROUP; c++) {
                int16_t even = weights[2 * c], odd = weights[2 * c + 1];
                sums[0][c] += in[i] * even + in[i + 1] * odd;
                sums[1][c] += in[inputs + i] * even + in[inputs + i + 1] * odd;
            }
        }
    for (int r = 0; r < ROWS; r++, out += outputs)
        for (int c = 0; c < BS_CHANNEL_GROUP; c++) {
            int32_t value = saturate(sums[r][c] >> layer->shift, INT16_MIN);
            if (layer->accumulate) value += out[c];
            out[c] = (int16_t)saturate(value, layer->rectify ? 0 : INT16_MIN);
        }
}

void bs_convolve(bool avx2, const bs_layer *layer, const int16_t *in, int rows, int16_t *out) {
    if (avx2) {
        bs_convolve_avx2(layer, in, rows, out);
        return;
    }
    for (ptrdiff_t t = 0; t < rows; t += ROWS)
        for (int c = 0; c < layer->outputs; c += BS_CHANNEL_GROUP)
            convolve_tile(layer, in + t * layer->inputs,
                          layer->weights + c * layer->taps * layer->inputs, layer->bias + c,
                          out + t * layer->outputs + c);
}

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
