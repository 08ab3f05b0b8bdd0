/* Lower the sample rate of a two-channel signal by a whole factor. */
#ifndef BS_DECIMATE_H
#define BS_DECIMATE_H

#include <stdbool.h>

enum { BS_TAPS_PER_PHASE = 8 };

/* out[n] = sum of taps[k] * in[n * factor + k] for k < BS_TAPS_PER_PHASE * factor, where each
 * element of `in` and `out` is a (left, right) pair. */
void bs_decimate(bool avx2, const float *in, const float *taps, int factor, int count, float *out);

#endif
