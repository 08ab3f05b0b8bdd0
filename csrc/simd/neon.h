/* The operations of vector.h in NEON, which every 64-bit ARM processor has. */
#ifndef BS_NEON_H
#define BS_NEON_H

#include <arm_neon.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "compiler.h"

typedef float32x4_t vf_128;
typedef int32x4_t vi_128;
typedef int16x8_t vs_128;
enum { VF_LANES_128 = 4, V_REGISTERS_128 = 32 };

BS_INLINE vf_128 vf_load_128(const float *from) { return vld1q_f32(from); }
BS_INLINE void vf_store_128(float *to, vf_128 a) { vst1q_f32(to, a); }
BS_INLINE vf_128 vf_set_128(float x) { return vdupq_n_f32(x); }
BS_INLINE vf_128 vf_add_128(vf_128 a, vf_128 b) { return vaddq_f32(a, b); }
BS_INLINE vf_128 vf_sub_128(vf_128 a, vf_128 b) { return vsubq_f32(a, b); }
BS_INLINE vf_128 vf_mul_128(vf_128 a, vf_128 b) { return vmulq_f32(a, b); }
BS_INLINE vf_128 vf_div_128(vf_128 a, vf_128 b) { return vdivq_f32(a, b); }
BS_INLINE vf_128 vf_add_product_128(vf_128 sum, vf_128 a, vf_128 b) { return vfmaq_f32(sum, a, b); }
BS_INLINE vf_128 vf_sub_product_128(vf_128 sum, vf_128 a, vf_128 b) { return vfmsq_f32(sum, a, b); }
BS_INLINE vf_128 vf_min_128(vf_128 a, vf_128 b) { return vminq_f32(a, b); }
BS_INLINE vf_128 vf_max_128(vf_128 a, vf_128 b) { return vmaxq_f32(a, b); }
BS_INLINE vf_128 vf_abs_128(vf_128 a) { return vabsq_f32(a); }
BS_INLINE vf_128 vf_sqrt_128(vf_128 a) { return vsqrtq_f32(a); }
BS_INLINE vf_128 vf_if_greater_128(vf_128 a, vf_128 b, vf_128 yes, vf_128 no) {
    return vbslq_f32(vcgtq_f32(a, b), yes, no);
}
BS_INLINE float vf_sum_128(vf_128 a) { return vaddvq_f32(a); }
BS_INLINE float vf_largest_128(vf_128 a) { return vmaxvq_f32(a); }
BS_INLINE void vf_store_sums_128(float *to, const vf_128 *four) {
    vst1q_f32(to, vpaddq_f32(vpaddq_f32(four[0], four[1]), vpaddq_f32(four[2], four[3])));
}
BS_INLINE vf_128 vf_reverse_128(vf_128 a) {
    a = vrev64q_f32(a);
    return vextq_f32(a, a, 2);
}
BS_INLINE vf_128 vf_zip_low_128(vf_128 a, vf_128 b) { return vzip1q_f32(a, b); }
BS_INLINE vf_128 vf_zip_high_128(vf_128 a, vf_128 b) { return vzip2q_f32(a, b); }
BS_INLINE vf_128 vf_evens_128(vf_128 a, vf_128 b) { return vuzp1q_f32(a, b); }
BS_INLINE vf_128 vf_odds_128(vf_128 a, vf_128 b) { return vuzp2q_f32(a, b); }
BS_INLINE void vf_transpose_128(vf_128 *rows) {
    vf_128 a = vzip1q_f32(rows[0], rows[2]), b = vzip1q_f32(rows[1], rows[3]);
    vf_128 c = vzip2q_f32(rows[0], rows[2]), d = vzip2q_f32(rows[1], rows[3]);
    rows[0] = vzip1q_f32(a, b);
    rows[1] = vzip2q_f32(a, b);
    rows[2] = vzip1q_f32(c, d);
    rows[3] = vzip2q_f32(c, d);
}
BS_INLINE void vf_load_columns_128(const float *const *rows, ptrdiff_t at, vf_128 *columns) {
    BS_UNROLL
    for (int i = 0; i < 4; i++) columns[i] = vf_load_128(rows[i] + at);
    vf_transpose_128(columns);
}
BS_INLINE void vf_store_pairs_128(float *const *rows, ptrdiff_t at, vf_128 a, vf_128 b) {
    vst1q_f32(rows[0] + at, vcombine_f32(vget_low_f32(a), vget_low_f32(b)));
    vst1q_f32(rows[1] + at, vcombine_f32(vget_high_f32(a), vget_high_f32(b)));
}
BS_INLINE vf_128 vf_from_vi_128(vi_128 a) { return vcvtq_f32_s32(a); }
BS_INLINE vf_128 vf_from_bits_128(vi_128 a) { return vreinterpretq_f32_s32(a); }

BS_INLINE vi_128 vi_load_128(const int32_t *from) { return vld1q_s32(from); }
BS_INLINE vi_128 vi_load_u8_128(const uint8_t *from) {
    uint32_t bytes;
    memcpy(&bytes, from, sizeof bytes);
    uint16x8_t wide = vmovl_u8(vreinterpret_u8_u32(vdup_n_u32(bytes)));
    return vreinterpretq_s32_u32(vmovl_u16(vget_low_u16(wide)));
}
BS_INLINE void vi_unzip_u8_128(const uint8_t *from, vi_128 *two) {
    vi_128 pairs = vreinterpretq_s32_u32(vmovl_u16(vreinterpret_u16_u8(vld1_u8(from))));
    two[0] = vandq_s32(pairs, vdupq_n_s32(0xFF));
    two[1] = vshrq_n_s32(pairs, 8);
}
BS_INLINE vi_128 vi_load_s16_128(const int16_t *from) { return vmovl_s16(vld1_s16(from)); }
BS_INLINE void vi_store_128(int32_t *to, vi_128 a) { vst1q_s32(to, a); }
BS_INLINE vi_128 vi_set_128(int32_t x) { return vdupq_n_s32(x); }
BS_INLINE vi_128 vi_add_128(vi_128 a, vi_128 b) { return vaddq_s32(a, b); }
BS_INLINE vi_128 vi_sub_128(vi_128 a, vi_128 b) { return vsubq_s32(a, b); }
BS_INLINE vi_128 vi_and_128(vi_128 a, vi_128 b) { return vandq_s32(a, b); }
BS_INLINE vi_128 vi_xor_128(vi_128 a, vi_128 b) { return veorq_s32(a, b); }
BS_INLINE vi_128 vi_shift_left_128(vi_128 a, int bits) { return vshlq_s32(a, vdupq_n_s32(bits)); }
BS_INLINE vi_128 vi_shift_right_128(vi_128 a, int bits) { return vshlq_s32(a, vdupq_n_s32(-bits)); }
BS_INLINE vi_128 vi_round_128(vf_128 a) { return vcvtnq_s32_f32(a); }
BS_INLINE vi_128 vi_truncate_128(vf_128 a) { return vcvtq_s32_f32(a); }
BS_INLINE vi_128 vi_from_bits_128(vf_128 a) { return vreinterpretq_s32_f32(a); }

BS_INLINE vs_128 vs_load_128(const int16_t *from) { return vld1q_s16(from); }
BS_INLINE vs_128 vs_load_u8_128(const uint8_t *from) {
    return vreinterpretq_s16_u16(vmovl_u8(vld1_u8(from)));
}
BS_INLINE void vs_store_128(int16_t *to, vs_128 a) { vst1q_s16(to, a); }
BS_INLINE void vs_store_u8_128(uint8_t *to, vs_128 a) { vst1_u8(to, vqmovun_s16(a)); }
BS_INLINE vs_128 vs_set_128(int16_t x) { return vdupq_n_s16(x); }
BS_INLINE vs_128 vs_add_128(vs_128 a, vs_128 b) { return vqaddq_s16(a, b); }
BS_INLINE vs_128 vs_sub_128(vs_128 a, vs_128 b) { return vqsubq_s16(a, b); }
BS_INLINE vs_128 vs_min_128(vs_128 a, vs_128 b) { return vminq_s16(a, b); }
BS_INLINE vs_128 vs_max_128(vs_128 a, vs_128 b) { return vmaxq_s16(a, b); }
BS_INLINE vs_128 vs_pack_128(vi_128 low, vi_128 high) {
    return vqmovn_high_s32(vqmovn_s32(low), high);
}

BS_INLINE vs_128 vs_load_pairs_128(const int16_t *from) {
    /* NEON multiplies a half vector by one lane, so the pairs are parted: firsts, then seconds. */
    static const uint8_t order[16] = {0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15};
    return vreinterpretq_s16_u8(vqtbl1q_u8(vld1q_u8((const uint8_t *)from), vld1q_u8(order)));
}
BS_INLINE vs_128 vs_set_pair_128(const int16_t *from) {
    int32_t pair;
    memcpy(&pair, from, sizeof pair);
    return vreinterpretq_s16_s32(vdupq_n_s32(pair));
}
BS_INLINE vi_128 vi_add_pair_products_128(vi_128 sums, vs_128 weights, vs_128 pair) {
    sums = vmlal_laneq_s16(sums, vget_low_s16(weights), pair, 0);
    return vmlal_high_laneq_s16(sums, weights, pair, 1);
}

#endif
