#include <stddef.h>

#include "../compiler.h"
#include "convolve.h"

#if BS_HAS_AVX2
#include <immintrin.h>
#include <math.h>

enum { MAX_GROUPS = 4 }; /* six rows of four vectors, with the weights, fill the 32 registers */

#define UNROLLED _Pragma("GCC unroll 6")
#define EACH_ROW UNROLLED for (int r = 0; r < BS_ROW_GROUP; r++)
#define EACH_GROUP UNROLLED for (int g = 0; g < groups; g++)

/* `groups` vectors of outputs from `first` on. */
BS_INLINE BS_AVX512 void convolve_groups(const bs_layer *layer, ptrdiff_t inputs, int groups,
                                         ptrdiff_t first, const float *rows_in, int rows,
                                         float *rows_out) {
    ptrdiff_t outputs = layer->outputs, stride = layer->taps * inputs * BS_CHANNEL_GROUP;
    __m512 lowest = _mm512_set1_ps(layer->rectify ? 0 : -INFINITY);
    for (ptrdiff_t t = 0; t < rows; t += BS_ROW_GROUP) {
        const float *in = rows_in + t * inputs;
        const float *weights = layer->weights + first / BS_CHANNEL_GROUP * stride;
        float *out = rows_out + t * outputs + first;
        __m512 sums[BS_ROW_GROUP][MAX_GROUPS], w[MAX_GROUPS];
        EACH_ROW EACH_GROUP sums[r][g] = _mm512_loadu_ps(layer->bias + first + 16 * g);
        if (layer->accumulate) {
            EACH_ROW EACH_GROUP sums[r][g] += _mm512_loadu_ps(out + r * outputs + 16 * g);
        }
        for (int tap = 0; tap < layer->taps; tap++, in += layer->dilation * inputs)
            for (ptrdiff_t i = 0; i < inputs; i++, weights += BS_CHANNEL_GROUP) {
                EACH_GROUP w[g] = _mm512_loadu_ps(weights + g * stride);
                EACH_ROW {
                    __m512 x = _mm512_set1_ps(in[r * inputs + i]);
                    EACH_GROUP sums[r][g] = _mm512_fmadd_ps(x, w[g], sums[r][g]);
                }
            }
        EACH_ROW EACH_GROUP
            _mm512_storeu_ps(out + r * outputs + 16 * g, _mm512_max_ps(sums[r][g], lowest));
    }
}

BS_INLINE BS_AVX512 void convolve_rows(const bs_layer *layer, ptrdiff_t inputs, const float *in,
                                       int rows, float *out) {
    for (ptrdiff_t first = 0; first < layer->outputs; first += MAX_GROUPS * BS_CHANNEL_GROUP) {
        switch ((layer->outputs - first) / BS_CHANNEL_GROUP) {
        case 1: convolve_groups(layer, inputs, 1, first, in, rows, out); break;
        case 2: convolve_groups(layer, inputs, 2, first, in, rows, out); break;
        case 3: convolve_groups(layer, inputs, 3, first, in, rows, out); break;
        default: convolve_groups(layer, inputs, MAX_GROUPS, first, in, rows, out);
        }
    }
}

BS_AVX512 void bs_convolve_avx512(const bs_layer *layer, const float *in, int rows, float *out) {
    if (layer->inputs == 32) convolve_rows(layer, 32, in, rows, out);
    else convolve_rows(layer, layer->inputs, in, rows, out);
}
#else
void bs_convolve_avx512(const bs_layer *layer, const float *in, int rows, float *out) {
    bs_convolve(0, layer, in, rows, out);
}
#endif
