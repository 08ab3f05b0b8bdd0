#include "convolve.h"

#include <stddef.h>

#include "../compiler.h"

enum { ROWS = 2 }; /* two rows of 16 sums fill half the registers of SSE, a quarter of NEON's */

static void convolve_tile(const bs_layer *layer, const float *restrict in,
                          const float *restrict weights, const float *restrict bias,
                          float *restrict out) {
    int inputs = layer->inputs, outputs = layer->outputs;
    float sums[ROWS][BS_CHANNEL_GROUP];
    for (int r = 0; r < ROWS; r++)
        for (int c = 0; c < BS_CHANNEL_GROUP; c++)
            sums[r][c] = layer->accumulate ? bias[c] + out[r * outputs + c] : bias[c];
    for (int tap = 0; tap < layer->taps; tap++, in += layer->dilation * inputs)
        for (int i = 0; i < inputs; i++, weights += BS_CHANNEL_GROUP) {
            BS_VECTOR_LOOP
            for (int c = 0; c < BS_CHANNEL_GROUP; c++) {
                sums[0][c] += in[i] * weights[c];
                sums[1][c] += in[inputs + i] * weights[c];
            }
        }
    for (int r = 0; r < ROWS; r++)
        for (int c = 0; c < BS_CHANNEL_GROUP; c++)
            out[r * outputs + c] = layer->rectify ? BS_MAX(sums[r][c], 0.0f) : sums[r][c];
}

void bs_convolve(int level, const bs_layer *layer, const float *in, int rows, float *out) {
    if (level) {
        (level > 1 ? bs_convolve_avx512 : bs_convolve_avx2)(layer, in, rows, out);
        return;
    }
    for (ptrdiff_t t = 0; t < rows; t += ROWS)
        for (int c = 0; c < layer->outputs; c += BS_CHANNEL_GROUP)
            convolve_tile(layer, in + t * layer->inputs,
                          layer->weights + c * layer->taps * layer->inputs, layer->bias + c,
                          out + t * layer->outputs + c);
}
