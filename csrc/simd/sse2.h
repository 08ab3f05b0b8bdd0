/* The operations of vector.h in SSE2, which every x86-64 processor has. */
#ifndef BS_SSE2_H
#define BS_SSE2_H

#include <emmintrin.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "compiler.h"

typedef __m128 vf_128;
typedef __m128i vi_128, vs_128;
enum { VF_LANES_128 = 4, V_REGISTERS_128 = 16 };

BS_INLINE vf_128 vf_load_128(const float *from) { return _mm_loadu_ps(from); }
BS_INLINE void vf_store_128(float *to, vf_128 a) { _mm_storeu_ps(to, a); }
BS_INLINE vf_128 vf_set_128(float x) { return _mm_set1_ps(x); }
BS_INLINE vf_128 vf_add_128(vf_128 a, vf_128 b) { return _mm_add_ps(a, b); }
BS_INLINE vf_128 vf_sub_128(vf_128 a, vf_128 b) { return _mm_sub_ps(a, b); }
BS_INLINE vf_128 vf_mul_128(vf_128 a, vf_128 b) { return _mm_mul_ps(a, b); }
BS_INLINE vf_128 vf_div_128(vf_128 a, vf_128 b) { return _mm_div_ps(a, b); }
BS_INLINE vf_128 vf_add_product_128(vf_128 sum, vf_128 a, vf_128 b) {
    return _mm_add_ps(sum, _mm_mul_ps(a, b));
}
BS_INLINE vf_128 vf_sub_product_128(vf_128 sum, vf_128 a, vf_128 b) {
    return _mm_sub_ps(sum, _mm_mul_ps(a, b));
}
BS_INLINE vf_128 vf_min_128(vf_128 a, vf_128 b) { return _mm_min_ps(a, b); }
BS_INLINE vf_128 vf_max_128(vf_128 a, vf_128 b) { return _mm_max_ps(a, b); }
BS_INLINE vf_128 vf_abs_128(vf_128 a) { return _mm_andnot_ps(_mm_set1_ps(-0.0f), a); }
BS_INLINE vf_128 vf_sqrt_128(vf_128 a) { return _mm_sqrt_ps(a); }
BS_INLINE vf_128 vf_if_greater_128(vf_128 a, vf_128 b, vf_128 yes, vf_128 no) {
    vf_128 mask = _mm_cmpgt_ps(a, b);
    return _mm_or_ps(_mm_and_ps(mask, yes), _mm_andnot_ps(mask, no));
}
BS_INLINE float vf_sum_128(vf_128 a) {
    a = _mm_add_ps(a, _mm_movehl_ps(a, a));
    return _mm_cvtss_f32(_mm_add_ss(a, _mm_shuffle_ps(a, a, 1)));
}
BS_INLINE float vf_largest_128(vf_128 a) {
    a = _mm_max_ps(a, _mm_movehl_ps(a, a));
    return _mm_cvtss_f32(_mm_max_ss(a, _mm_shuffle_ps(a, a, 1)));
}
BS_INLINE void vf_store_sums_128(float *to, const vf_128 *four) {
    __m128 ab = _mm_add_ps(_mm_unpacklo_ps(four[0], four[1]), _mm_unpackhi_ps(four[0], four[1]));
    __m128 cd = _mm_add_ps(_mm_unpacklo_ps(four[2], four[3]), _mm_unpackhi_ps(four[2], four[3]));
    _mm_storeu_ps(to, _mm_add_ps(_mm_movelh_ps(ab, cd), _mm_movehl_ps(cd, ab)));
}
BS_INLINE vf_128 vf_reverse_128(vf_128 a) { return _mm_shuffle_ps(a, a, 0x1B); }
BS_INLINE vf_128 vf_zip_low_128(vf_128 a, vf_128 b) { return _mm_unpacklo_ps(a, b); }
BS_INLINE vf_128 vf_zip_high_128(vf_128 a, vf_128 b) { return _mm_unpackhi_ps(a, b); }
BS_INLINE vf_128 vf_evens_128(vf_128 a, vf_128 b) { return _mm_shuffle_ps(a, b, 0x88); }
BS_INLINE vf_128 vf_odds_128(vf_128 a, vf_128 b) { return _mm_shuffle_ps(a, b, 0xDD); }
BS_INLINE void vf_transpose_128(vf_128 *rows) {
    _MM_TRANSPOSE4_PS(rows[0], rows[1], rows[2], rows[3]);
}
BS_INLINE void vf_load_columns_128(const float *const *rows, ptrdiff_t at, vf_128 *columns) {
    BS_UNROLL
    for (int i = 0; i < 4; i++) columns[i] = vf_load_128(rows[i] + at);
    vf_transpose_128(columns);
}
BS_INLINE void vf_store_pairs_128(float *const *rows, ptrdiff_t at, vf_128 a, vf_128 b) {
    _mm_storeu_ps(rows[0] + at, _mm_movelh_ps(a, b));
    _mm_storeu_ps(rows[1] + at, _mm_movehl_ps(b, a));
}
BS_INLINE vf_128 vf_from_vi_128(vi_128 a) { return _mm_cvtepi32_ps(a); }
BS_INLINE vf_128 vf_from_bits_128(vi_128 a) { return _mm_castsi128_ps(a); }

BS_INLINE vi_128 vi_load_128(const int32_t *from) { return _mm_loadu_si128((const void *)from); }
BS_INLINE vi_128 vi_load_u8_128(const uint8_t *from) {
    int32_t bytes;
    memcpy(&bytes, from, sizeof bytes);
    vi_128 zero = _mm_setzero_si128();
    return _mm_unpacklo_epi16(_mm_unpacklo_epi8(_mm_cvtsi32_si128(bytes), zero), zero);
}
BS_INLINE void vi_unzip_u8_128(const uint8_t *from, vi_128 *two) {
    vi_128 bytes = _mm_loadl_epi64((const void *)from);
    vi_128 pairs = _mm_unpacklo_epi16(bytes, _mm_setzero_si128());
    two[0] = _mm_and_si128(pairs, _mm_set1_epi32(0xFF));
    two[1] = _mm_srli_epi32(pairs, 8);
}
BS_INLINE vi_128 vi_load_s16_128(const int16_t *from) {
    vi_128 a = _mm_loadl_epi64((const void *)from);
    return _mm_srai_epi32(_mm_unpacklo_epi16(a, a), 16);
}
BS_INLINE void vi_store_128(int32_t *to, vi_128 a) { _mm_storeu_si128((void *)to, a); }
BS_INLINE vi_128 vi_set_128(int32_t x) { return _mm_set1_epi32(x); }
BS_INLINE vi_128 vi_add_128(vi_128 a, vi_128 b) { return _mm_add_epi32(a, b); }
BS_INLINE vi_128 vi_sub_128(vi_128 a, vi_128 b) { return _mm_sub_epi32(a, b); }
BS_INLINE vi_128 vi_and_128(vi_128 a, vi_128 b) { return _mm_and_si128(a, b); }
BS_INLINE vi_128 vi_xor_128(vi_128 a, vi_128 b) { return _mm_xor_si128(a, b); }
BS_INLINE vi_128 vi_shift_left_128(vi_128 a, int bits) { return _mm_slli_epi32(a, bits); }
BS_INLINE vi_128 vi_shift_right_128(vi_128 a, int bits) { return _mm_srai_epi32(a, bits); }
BS_INLINE vi_128 vi_round_128(vf_128 a) { return _mm_cvtps_epi32(a); }
BS_INLINE vi_128 vi_truncate_128(vf_128 a) { return _mm_cvttps_epi32(a); }
BS_INLINE vi_128 vi_from_bits_128(vf_128 a) { return _mm_castps_si128(a); }

BS_INLINE vs_128 vs_load_128(const int16_t *from) { return _mm_loadu_si128((const void *)from); }
BS_INLINE vs_128 vs_load_u8_128(const uint8_t *from) {
    return _mm_unpacklo_epi8(_mm_loadl_epi64((const void *)from), _mm_setzero_si128());
}
BS_INLINE void vs_store_128(int16_t *to, vs_128 a) { _mm_storeu_si128((void *)to, a); }
BS_INLINE void vs_store_u8_128(uint8_t *to, vs_128 a) {
    _mm_storel_epi64((void *)to, _mm_packus_epi16(a, a));
}
BS_INLINE vs_128 vs_set_128(int16_t x) { return _mm_set1_epi16(x); }
BS_INLINE vs_128 vs_add_128(vs_128 a, vs_128 b) { return _mm_adds_epi16(a, b); }
BS_INLINE vs_128 vs_sub_128(vs_128 a, vs_128 b) { return _mm_subs_epi16(a, b); }
BS_INLINE vs_128 vs_min_128(vs_128 a, vs_128 b) { return _mm_min_epi16(a, b); }
BS_INLINE vs_128 vs_max_128(vs_128 a, vs_128 b) { return _mm_max_epi16(a, b); }
BS_INLINE vs_128 vs_pack_128(vi_128 low, vi_128 high) { return _mm_packs_epi32(low, high); }

BS_INLINE vs_128 vs_load_pairs_128(const int16_t *from) {
    return _mm_loadu_si128((const void *)from);
}
BS_INLINE vs_128 vs_set_pair_128(const int16_t *from) {
    int32_t pair;
    memcpy(&pair, from, sizeof pair);
    return _mm_set1_epi32(pair);
}
BS_INLINE vi_128 vi_add_pair_products_128(vi_128 sums, vs_128 weights, vs_128 pair) {
    sums = _mm_add_epi32(sums, _mm_madd_epi16(weights, pair));
    BS_PIN(sums);
    return sums;
}

#endif
