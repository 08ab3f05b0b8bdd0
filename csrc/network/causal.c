#include "causal.h"

#include <stddef.h>

#include "simd/compiler.h"

BS_INLINE void add_product(const float *restrict in, ptrdiff_t inputs,
                           const float *restrict weights, ptrdiff_t outputs, float *restrict out) {
    for (ptrdiff_t i = 0; i < inputs; i += 4, weights += 4 * outputs) {
        BS_VECTOR_LOOP
        for (ptrdiff_t c = 0; c < outputs; c++)
            out[c] += (in[i] * weights[c] + in[i + 1] * weights[outputs + c]) +
                      (in[i + 2] * weights[2 * outputs + c] + in[i + 3] * weights[3 * outputs + c]);
    }
}

BS_INLINE void bs_add_product_body(const float *in, int inputs, const float *weights, int outputs,
                                   float *out) {
    /* The mask tells the compiler that no elements are left over. */
    add_product(in, inputs, weights, outputs & ~7, out);
}

BS_DISPATCH(bs_add_product,
            (const float *in, int inputs, const float *weights, int outputs, float *out),
            (in, inputs, weights, outputs, out))
