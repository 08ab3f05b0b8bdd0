#include "simd/compiler.h"
#include "convolve.h"

#if BS_HAS_AVX2
#include <immintrin.h>
#include <string.h>

BS_INLINE BS_AVX2 __m256i load(const void *from) { return _mm256_loadu_si256(from); }

BS_INLINE BS_AVX2 __m256i broadcast_pair(const int16_t *from) {
    int32_t pair;
    memcpy(&pair, from, sizeof pair);
    return _mm256_set1_epi32(pair);
}

BS_INLINE BS_AVX2 __m256i add_products(__m256i sums, __m256i pairs, __m256i weights) {
    sums = _mm256_add_epi32(sums, _mm256_madd_epi16(pairs, weights));
    __asm__("" : "+x"(sums)); /* or the compiler regroups the additions, and runs out of registers */
    return sums;
}

/* Six rows of two vectors are twelve sums: with the weights, an input and a product they fill the
 * sixteen registers. */
#define EACH_ROW(step) step(0) step(1) step(2) step(3) step(4) step(5)
#define START(r) __m256i low##r = load(bias), high##r = load(bias + 8);
#define MULTIPLY(r)                                                                               \
    x = broadcast_pair(in + r * inputs + i);                                                      \
    low##r = add_products(low##r, x, low_weights);                                                \
    high##r = add_products(high##r, x, high_weights);
#define STORE(r)                                                                                  \
    x = _mm256_packs_epi32(_mm256_sra_epi32(low##r, shift), _mm256_sra_epi32(high##r, shift));    \
    x = _mm256_permute4x64_epi64(x, 0xD8);                                                        \
    if (layer.accumulate) x = _mm256_adds_epi16(x, load(out + r * outputs));                      \
    _mm256_storeu_si256((void *)(out + r * outputs), _mm256_max_epi16(x, lowest));

BS_INLINE BS_AVX2 void convolve_rows(bs_layer layer, ptrdiff_t inputs, const int16_t *rows_in,
                                     int rows, int16_t *rows_out) {
    ptrdiff_t outputs = layer.outputs;
    for (ptrdiff_t t = 0; t < rows; t += BS_ROW_GROUP) {
        const int16_t *weights = layer.weights;
        for (ptrdiff_t c = 0; c < outputs; c += BS_CHANNEL_GROUP) {
            const int16_t *in = rows_in + t * inputs;
            const int32_t *bias = layer.bias + c;
            int16_t *out = rows_out + t * outputs + c;
            __m256i x;
            EACH_ROW(START)
            for (int tap = 0; tap < layer.taps; tap++, in += layer.dilation * inputs) {
#pragma GCC unroll 4
                for (ptrdiff_t i = 0; i < inputs; i += 2, weights += 2 * BS_CHANNEL_GROUP) {
                    __m256i low_weights = load(weights), high_weights = load(weights + 16);
                    EACH_ROW(MULTIPLY)
                }
            }
            __m128i shift = _mm_cvtsi32_si128(layer.shift);
            __m256i lowest = _mm256_set1_epi16(layer.rectify ? 0 : INT16_MIN);
            EACH_ROW(STORE)
        }
    }
}

BS_AVX2 void bs_convolve_avx2(const bs_layer *layer, const int16_t *in, int rows, int16_t *out) {
    /* A width known at compile time turns the six row addresses into constant offsets. */
    switch (layer->inputs) {
    case 32: convolve_rows(*layer, 32, in, rows, out); break;
    case 48: convolve_rows(*layer, 48, in, rows, out); break;
    case 64: convolve_rows(*layer, 64, in, rows, out); break;
    default: convolve_rows(*layer, layer->inputs, in, rows, out);
    }
}
#else
void bs_convolve_avx2(const bs_layer *layer, const int16_t *in, int rows, int16_t *out) {
    bs_convolve(false, layer, in, rows, out);
}
#endif
