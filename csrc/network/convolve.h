/* The networks' one operation: a dilated convolution over time, on [time][channel] arrays.
 *
 * It works in 16-bit fixed point, which AVX2 multiplies twice as fast as floats, and which gives
 * the same result on every processor.
 */
#ifndef BS_CONVOLVE_H
#define BS_CONVOLVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BS_CHANNEL_GROUP = 16, BS_ROW_GROUP = 6 };

/* out[t] = (bias + sum over k < taps of in[t + k * dilation] * weights[k]) >> shift, saturated, for
 * t < rows. The caller scales the weights so that no input can make a sum overflow. */
typedef struct {
    const int16_t *weights; /* [outputs / BS_CHANNEL_GROUP][taps][inputs / 2][BS_CHANNEL_GROUP][2] */
    const int32_t *bias;
    int inputs, outputs, taps, dilation, shift;
    bool accumulate; /* add what `out` holds already */
    bool rectify;
} bs_layer;

/* `rows` is a multiple of BS_ROW_GROUP. */
void bs_convolve(bool avx2, const bs_layer *layer, const int16_t *in, int rows, int16_t *out);

/* out = in * unit, rounded and saturated. */
void bs_to_fixed_point(bool avx2, const float *in, ptrdiff_t count, float unit, int16_t *out);

#endif
