/* The operations of vector.h in AVX2 with fused multiply-add. */
#ifndef BS_AVX2_H
#define BS_AVX2_H

#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "compiler.h"

typedef __m256 vf_avx2;
typedef __m256i vi_avx2, vs_avx2;
enum { VF_LANES_avx2 = 8, V_REGISTERS_avx2 = 16 };

#define BS_WIDE BS_INLINE BS_AVX2

BS_WIDE vf_avx2 vf_load_avx2(const float *from) { return _mm256_loadu_ps(from); }
BS_WIDE void vf_store_avx2(float *to, vf_avx2 a) { _mm256_storeu_ps(to, a); }
BS_WIDE vf_avx2 vf_set_avx2(float x) { return _mm256_set1_ps(x); }
BS_WIDE vf_avx2 vf_add_avx2(vf_avx2 a, vf_avx2 b) { return _mm256_add_ps(a, b); }
BS_WIDE vf_avx2 vf_sub_avx2(vf_avx2 a, vf_avx2 b) { return _mm256_sub_ps(a, b); }
BS_WIDE vf_avx2 vf_mul_avx2(vf_avx2 a, vf_avx2 b) { return _mm256_mul_ps(a, b); }
BS_WIDE vf_avx2 vf_div_avx2(vf_avx2 a, vf_avx2 b) { return _mm256_div_ps(a, b); }
BS_WIDE vf_avx2 vf_add_product_avx2(vf_avx2 sum, vf_avx2 a, vf_avx2 b) {
    return _mm256_fmadd_ps(a, b, sum);
}
BS_WIDE vf_avx2 vf_sub_product_avx2(vf_avx2 sum, vf_avx2 a, vf_avx2 b) {
    return _mm256_fnmadd_ps(a, b, sum);
}
BS_WIDE vf_avx2 vf_min_avx2(vf_avx2 a, vf_avx2 b) { return _mm256_min_ps(a, b); }
BS_WIDE vf_avx2 vf_max_avx2(vf_avx2 a, vf_avx2 b) { return _mm256_max_ps(a, b); }
BS_WIDE vf_avx2 vf_abs_avx2(vf_avx2 a) { return _mm256_andnot_ps(_mm256_set1_ps(-0.0f), a); }
BS_WIDE vf_avx2 vf_sqrt_avx2(vf_avx2 a) { return _mm256_sqrt_ps(a); }
BS_WIDE vf_avx2 vf_if_greater_avx2(vf_avx2 a, vf_avx2 b, vf_avx2 yes, vf_avx2 no) {
    return _mm256_blendv_ps(no, yes, _mm256_cmp_ps(a, b, _CMP_GT_OQ));
}
BS_WIDE float vf_sum_avx2(vf_avx2 a) {
    __m128 half = _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    half = _mm_add_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_add_ss(half, _mm_movehdup_ps(half)));
}
BS_WIDE float vf_largest_avx2(vf_avx2 a) {
    __m128 half = _mm_max_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    half = _mm_max_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_max_ss(half, _mm_movehdup_ps(half)));
}
BS_WIDE void vf_store_sums_avx2(float *to, const vf_avx2 *four) {
    __m128 half[4];
    BS_UNROLL
    for (int i = 0; i < 4; i++)
        half[i] = _mm_add_ps(_mm256_castps256_ps128(four[i]), _mm256_extractf128_ps(four[i], 1));
    __m128 ab = _mm_add_ps(_mm_unpacklo_ps(half[0], half[1]), _mm_unpackhi_ps(half[0], half[1]));
    __m128 cd = _mm_add_ps(_mm_unpacklo_ps(half[2], half[3]), _mm_unpackhi_ps(half[2], half[3]));
    _mm_storeu_ps(to, _mm_add_ps(_mm_movelh_ps(ab, cd), _mm_movehl_ps(cd, ab)));
}
BS_WIDE vf_avx2 vf_reverse_avx2(vf_avx2 a) {
    a = _mm256_permute_ps(a, 0x1B);
    return _mm256_permute2f128_ps(a, a, 1);
}
BS_WIDE vf_avx2 vf_zip_low_avx2(vf_avx2 a, vf_avx2 b) {
    return _mm256_permute2f128_ps(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b), 0x20);
}
BS_WIDE vf_avx2 vf_zip_high_avx2(vf_avx2 a, vf_avx2 b) {
    return _mm256_permute2f128_ps(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b), 0x31);
}
BS_WIDE vf_avx2 vf_evens_avx2(vf_avx2 a, vf_avx2 b) {
    __m256d pairs = _mm256_castps_pd(_mm256_shuffle_ps(a, b, 0x88));
    return _mm256_castpd_ps(_mm256_permute4x64_pd(pairs, 0xD8));
}
BS_WIDE vf_avx2 vf_odds_avx2(vf_avx2 a, vf_avx2 b) {
    __m256d pairs = _mm256_castps_pd(_mm256_shuffle_ps(a, b, 0xDD));
    return _mm256_castpd_ps(_mm256_permute4x64_pd(pairs, 0xD8));
}
BS_WIDE void vf_transpose_avx2(vf_avx2 *rows) {
    vf_avx2 pairs[8], fours[8];
    BS_UNROLL
    for (int i = 0; i < 8; i += 2) {
        pairs[i] = _mm256_unpacklo_ps(rows[i], rows[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_ps(rows[i], rows[i + 1]);
    }
    BS_UNROLL
    for (int i = 0; i < 4; i++) {
        int from = i / 2 * 4 + i % 2;
        fours[2 * i] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0x44);
        fours[2 * i + 1] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0xEE);
    }
    BS_UNROLL
    for (int i = 0; i < 4; i++) {
        rows[i] = _mm256_permute2f128_ps(fours[i], fours[i + 4], 0x20);
        rows[i + 4] = _mm256_permute2f128_ps(fours[i], fours[i + 4], 0x31);
    }
}
BS_WIDE void vf_load_columns_avx2(const float *const *rows, ptrdiff_t at, vf_avx2 *columns) {
    vf_avx2 r[4];
    BS_UNROLL
    for (int i = 0; i < 4; i++)
        r[i] = _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(rows[i] + at)),
                                    _mm_loadu_ps(rows[i + 4] + at), 1);
    vf_avx2 a = _mm256_unpacklo_ps(r[0], r[1]), b = _mm256_unpacklo_ps(r[2], r[3]);
    vf_avx2 c = _mm256_unpackhi_ps(r[0], r[1]), d = _mm256_unpackhi_ps(r[2], r[3]);
    columns[0] = _mm256_shuffle_ps(a, b, 0x44);
    columns[1] = _mm256_shuffle_ps(a, b, 0xEE);
    columns[2] = _mm256_shuffle_ps(c, d, 0x44);
    columns[3] = _mm256_shuffle_ps(c, d, 0xEE);
}
BS_WIDE void vf_store_pairs_avx2(float *const *rows, ptrdiff_t at, vf_avx2 a, vf_avx2 b) {
    vf_avx2 even = _mm256_shuffle_ps(a, b, 0x44), odd = _mm256_shuffle_ps(a, b, 0xEE);
    _mm_storeu_ps(rows[0] + at, _mm256_castps256_ps128(even));
    _mm_storeu_ps(rows[1] + at, _mm256_castps256_ps128(odd));
    _mm_storeu_ps(rows[2] + at, _mm256_extractf128_ps(even, 1));
    _mm_storeu_ps(rows[3] + at, _mm256_extractf128_ps(odd, 1));
}
BS_WIDE vf_avx2 vf_from_vi_avx2(vi_avx2 a) { return _mm256_cvtepi32_ps(a); }
BS_WIDE vf_avx2 vf_from_bits_avx2(vi_avx2 a) { return _mm256_castsi256_ps(a); }

BS_WIDE vi_avx2 vi_load_avx2(const int32_t *from) { return _mm256_loadu_si256((const void *)from); }
BS_WIDE vi_avx2 vi_load_u8_avx2(const uint8_t *from) {
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)from));
}
BS_WIDE void vi_unzip_u8_avx2(const uint8_t *from, vi_avx2 *two) {
    vi_avx2 pairs = _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)from));
    two[0] = _mm256_and_si256(pairs, _mm256_set1_epi32(0xFF));
    two[1] = _mm256_srli_epi32(pairs, 8);
}
BS_WIDE vi_avx2 vi_load_s16_avx2(const int16_t *from) {
    return _mm256_cvtepi16_epi32(_mm_loadu_si128((const void *)from));
}
BS_WIDE void vi_store_avx2(int32_t *to, vi_avx2 a) { _mm256_storeu_si256((void *)to, a); }
BS_WIDE vi_avx2 vi_set_avx2(int32_t x) { return _mm256_set1_epi32(x); }
BS_WIDE vi_avx2 vi_add_avx2(vi_avx2 a, vi_avx2 b) { return _mm256_add_epi32(a, b); }
BS_WIDE vi_avx2 vi_sub_avx2(vi_avx2 a, vi_avx2 b) { return _mm256_sub_epi32(a, b); }
BS_WIDE vi_avx2 vi_and_avx2(vi_avx2 a, vi_avx2 b) { return _mm256_and_si256(a, b); }
BS_WIDE vi_avx2 vi_xor_avx2(vi_avx2 a, vi_avx2 b) { return _mm256_xor_si256(a, b); }
BS_WIDE vi_avx2 vi_shift_left_avx2(vi_avx2 a, int bits) { return _mm256_slli_epi32(a, bits); }
BS_WIDE vi_avx2 vi_shift_right_avx2(vi_avx2 a, int bits) { return _mm256_srai_epi32(a, bits); }
BS_WIDE vi_avx2 vi_round_avx2(vf_avx2 a) { return _mm256_cvtps_epi32(a); }
BS_WIDE vi_avx2 vi_truncate_avx2(vf_avx2 a) { return _mm256_cvttps_epi32(a); }
BS_WIDE vi_avx2 vi_from_bits_avx2(vf_avx2 a) { return _mm256_castps_si256(a); }

BS_WIDE vs_avx2 vs_load_avx2(const int16_t *from) { return _mm256_loadu_si256((const void *)from); }
BS_WIDE vs_avx2 vs_load_u8_avx2(const uint8_t *from) {
    return _mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)from));
}
BS_WIDE void vs_store_avx2(int16_t *to, vs_avx2 a) { _mm256_storeu_si256((void *)to, a); }
BS_WIDE void vs_store_u8_avx2(uint8_t *to, vs_avx2 a) {
    __m128i bytes = _mm_packus_epi16(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    _mm_storeu_si128((void *)to, bytes);
}
BS_WIDE vs_avx2 vs_set_avx2(int16_t x) { return _mm256_set1_epi16(x); }
BS_WIDE vs_avx2 vs_add_avx2(vs_avx2 a, vs_avx2 b) { return _mm256_adds_epi16(a, b); }
BS_WIDE vs_avx2 vs_sub_avx2(vs_avx2 a, vs_avx2 b) { return _mm256_subs_epi16(a, b); }
BS_WIDE vs_avx2 vs_min_avx2(vs_avx2 a, vs_avx2 b) { return _mm256_min_epi16(a, b); }
BS_WIDE vs_avx2 vs_max_avx2(vs_avx2 a, vs_avx2 b) { return _mm256_max_epi16(a, b); }
BS_WIDE vs_avx2 vs_pack_avx2(vi_avx2 low, vi_avx2 high) {
    return _mm256_permute4x64_epi64(_mm256_packs_epi32(low, high), 0xD8);
}

BS_WIDE vs_avx2 vs_load_pairs_avx2(const int16_t *from) {
    return _mm256_loadu_si256((const void *)from);
}
BS_WIDE vs_avx2 vs_set_pair_avx2(const int16_t *from) {
    int32_t pair;
    memcpy(&pair, from, sizeof pair);
    return _mm256_set1_epi32(pair);
}
BS_WIDE vi_avx2 vi_add_pair_products_avx2(vi_avx2 sums, vs_avx2 weights, vs_avx2 pair) {
    sums = _mm256_add_epi32(sums, _mm256_madd_epi16(weights, pair));
    BS_PIN(sums);
    return sums;
}

#endif
