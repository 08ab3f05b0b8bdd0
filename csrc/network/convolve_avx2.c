#include <stddef.h>

#include "../compiler.h"
#include "convolve.h"

#if BS_HAS_AVX2
#include <immintrin.h>
#include <math.h>

/* Six rows of two vectors are twelve sums: enough to keep both FMA units busy, and with the
 * weights and one input they fill the sixteen registers. */
#define EACH_ROW(step) step(0) step(1) step(2) step(3) step(4) step(5)
#define START(r)                                                                                  \
    __m256 low##r = _mm256_loadu_ps(bias), high##r = _mm256_loadu_ps(bias + 8);                   \
    if (layer->accumulate) {                                                                      \
        low##r = _mm256_add_ps(low##r, _mm256_loadu_ps(out + r * outputs));                       \
        high##r = _mm256_add_ps(high##r, _mm256_loadu_ps(out + r * outputs + 8));                 \
    }
#define MULTIPLY(r)                                                                               \
    x = _mm256_broadcast_ss(in + r * inputs + i);                                                 \
    low##r = _mm256_fmadd_ps(x, low_weights, low##r);                                             \
    high##r = _mm256_fmadd_ps(x, high_weights, high##r);
#define STORE(r)                                                                                  \
    _mm256_storeu_ps(out + r * outputs, _mm256_max_ps(low##r, lowest));                           \
    _mm256_storeu_ps(out + r * outputs + 8, _mm256_max_ps(high##r, lowest));

BS_INLINE BS_AVX2 void convolve_rows(const bs_layer *layer, ptrdiff_t inputs, const float *rows_in,
                                     int rows, float *rows_out) {
    ptrdiff_t outputs = layer->outputs;
    for (ptrdiff_t t = 0; t < rows; t += BS_ROW_GROUP) {
        const float *weights = layer->weights;
        for (ptrdiff_t c = 0; c < outputs; c += BS_CHANNEL_GROUP) {
            const float *in = rows_in + t * inputs, *bias = layer->bias + c;
            float *out = rows_out + t * outputs + c;
            EACH_ROW(START)
            for (int tap = 0; tap < layer->taps; tap++, in += layer->dilation * inputs) {
#pragma GCC unroll 4
                for (ptrdiff_t i = 0; i < inputs; i++, weights += BS_CHANNEL_GROUP) {
                    __m256 x, low_weights = _mm256_loadu_ps(weights);
                    __m256 high_weights = _mm256_loadu_ps(weights + 8);
                    EACH_ROW(MULTIPLY)
                }
            }
            __m256 lowest = _mm256_set1_ps(layer->rectify ? 0 : -INFINITY);
            EACH_ROW(STORE)
        }
    }
}

BS_AVX2 void bs_convolve_avx2(const bs_layer *layer, const float *in, int rows, float *out) {
    /* A width known at compile time turns the six row addresses into constant offsets. */
    switch (layer->inputs) {
    case 32: convolve_rows(layer, 32, in, rows, out); break;
    case 48: convolve_rows(layer, 48, in, rows, out); break;
    case 64: convolve_rows(layer, 64, in, rows, out); break;
    default: convolve_rows(layer, layer->inputs, in, rows, out);
    }
}
#else
void bs_convolve_avx2(const bs_layer *layer, const float *in, int rows, float *out) {
    bs_convolve(0, layer, in, rows, out);
}
#endif
