/* The networks' one operation: a dilated convolution over time, on [time][channel] arrays.
 *
 * It works in 16-bit fixed point, which processors multiply twice as fast as floats, and which
 * gives the same result on all of them.
 */
#ifndef BS_CONVOLVE_H
#define BS_CONVOLVE_H

#include <stdbool.h>
#include <stdint.h>

enum { BS_CHANNEL_GROUP = 8 }; /* a layer's inputs and outputs come in multiples of it */

/* Limits of a paired layer. Its inputs are cut off at BS_PAIRED_CEILING, so that two can be added.
 * The width is limited by the room for its terms on the stack; a wider layer runs unpaired. */
enum { BS_PAIRED_GROUP = 16, BS_PAIRED_INPUTS = 256, BS_PAIRED_CEILING = INT16_MAX / 2 };

/* out[t] = (bias + sum over k < taps of in[t + k * dilation] * weights[k]) >> shift, saturated.
 * The caller scales the weights so that no input can make a sum overflow.
 *
 * A paired layer has three taps w0, w1, w2, and inputs that are not negative. It makes two outputs
 * from four products in place of six (Winograd's F(2, 3)), with exactly the same result. Its
 * weights are stored as four taps: w0 + w1 + w2, w0 - w1 + w2, 2 w0 and 2 w2. Those give twice the
 * sum, so its bias is doubled and its shift one more. */
typedef struct {
    const int16_t *weights; /* [outputs / BS_CHANNEL_GROUP][taps][inputs / 2][BS_CHANNEL_GROUP][2] */
    const int32_t *bias;
    int inputs, outputs, taps, dilation, shift;
    bool accumulate; /* add what `out` holds already; not in a paired layer */
    bool rectify;
    bool paired;
} bs_layer;

/* Writes out[t] for t < count. */
void bs_convolve(bool avx2, const bs_layer *layer, const int16_t *in, int count, int16_t *out);

#endif
