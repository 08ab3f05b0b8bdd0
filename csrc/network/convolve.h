/* The networks' one operation: a dilated convolution over time, on [time][channel] arrays. */
#ifndef BS_CONVOLVE_H
#define BS_CONVOLVE_H

#include <stdbool.h>

enum { BS_CHANNEL_GROUP = 16, BS_ROW_GROUP = 6 };

/* out[t] = bias + sum over k < taps of in[t + k * dilation] * weights[k], for t < rows. */
typedef struct {
    const float *weights; /* [outputs / BS_CHANNEL_GROUP][taps][inputs][BS_CHANNEL_GROUP] */
    const float *bias;
    int inputs, outputs, taps, dilation;
    bool accumulate; /* add what `out` holds already */
    bool rectify;
} bs_layer;

/* `rows` is a multiple of BS_ROW_GROUP. `level` is 0 for any processor, 1 for AVX2 with FMA and 2
 * for AVX-512. */
void bs_convolve(int level, const bs_layer *layer, const float *in, int rows, float *out);

void bs_convolve_avx512(const bs_layer *layer, const float *in, int rows, float *out);
void bs_convolve_avx2(const bs_layer *layer, const float *in, int rows, float *out);

#endif
