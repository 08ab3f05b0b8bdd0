/* A layer of a causal network, one step at a time. */
#ifndef BS_CAUSAL_H
#define BS_CAUSAL_H

#include <stdbool.h>

/* out[c] += the sum of in[i] * weights[i][c]. `inputs` is a multiple of 4, and `outputs` of 8. */
void bs_add_product(bool avx2, const float *in, int inputs, const float *weights, int outputs,
                    float *out);

#endif
