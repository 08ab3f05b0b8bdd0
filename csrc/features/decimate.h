/* Lower the sample rate of a two-channel signal by a whole factor. */
#ifndef BS_DECIMATE_H
#define BS_DECIMATE_H

#include <stdbool.h>

/* out[n] = sum of taps[k] * in[n * factor + k], on (left, right) pairs. `taps` holds each of its
 * `length` values twice in a row, and `length` is a multiple of 4. */
void bs_decimate(bool avx2, const float *in, const float *taps, int length, int factor, int count,
                 float *out);

#endif
