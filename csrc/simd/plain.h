/* The operations of vector.h in plain C, for any other processor. */
#ifndef BS_PLAIN_H
#define BS_PLAIN_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "compiler.h"

typedef struct { float lane[4]; } vf_128;
typedef struct { int32_t lane[4]; } vi_128;
typedef struct { int16_t lane[8]; } vs_128;
enum { VF_LANES_128 = 4, V_REGISTERS_128 = 16 };

/* Return a vector of `type` whose lane i is `value`. */
#define BS_LANES(type, value)                                                                     \
    type r;                                                                                       \
    for (size_t i = 0; i < sizeof r / sizeof r.lane[0]; i++) r.lane[i] = value;                   \
    return r

BS_INLINE int16_t bs_saturate(int32_t x) { return (int16_t)BS_MIN(BS_MAX(x, INT16_MIN), INT16_MAX); }

BS_INLINE vf_128 vf_load_128(const float *from) { BS_LANES(vf_128, from[i]); }
BS_INLINE void vf_store_128(float *to, vf_128 a) { memcpy(to, &a, sizeof a); }
BS_INLINE vf_128 vf_set_128(float x) { BS_LANES(vf_128, x); }
BS_INLINE vf_128 vf_add_128(vf_128 a, vf_128 b) { BS_LANES(vf_128, a.lane[i] + b.lane[i]); }
BS_INLINE vf_128 vf_sub_128(vf_128 a, vf_128 b) { BS_LANES(vf_128, a.lane[i] - b.lane[i]); }
BS_INLINE vf_128 vf_mul_128(vf_128 a, vf_128 b) { BS_LANES(vf_128, a.lane[i] * b.lane[i]); }
BS_INLINE vf_128 vf_div_128(vf_128 a, vf_128 b) { BS_LANES(vf_128, a.lane[i] / b.lane[i]); }
BS_INLINE vf_128 vf_add_product_128(vf_128 sum, vf_128 a, vf_128 b) {
    BS_LANES(vf_128, sum.lane[i] + a.lane[i] * b.lane[i]);
}
BS_INLINE vf_128 vf_sub_product_128(vf_128 sum, vf_128 a, vf_128 b) {
    BS_LANES(vf_128, sum.lane[i] - a.lane[i] * b.lane[i]);
}
BS_INLINE vf_128 vf_min_128(vf_128 a, vf_128 b) { BS_LANES(vf_128, BS_MIN(a.lane[i], b.lane[i])); }
BS_INLINE vf_128 vf_max_128(vf_128 a, vf_128 b) { BS_LANES(vf_128, BS_MAX(a.lane[i], b.lane[i])); }
BS_INLINE vf_128 vf_abs_128(vf_128 a) { BS_LANES(vf_128, fabsf(a.lane[i])); }
BS_INLINE vf_128 vf_sqrt_128(vf_128 a) { BS_LANES(vf_128, sqrtf(a.lane[i])); }
BS_INLINE vf_128 vf_if_greater_128(vf_128 a, vf_128 b, vf_128 yes, vf_128 no) {
    BS_LANES(vf_128, a.lane[i] > b.lane[i] ? yes.lane[i] : no.lane[i]);
}
BS_INLINE float vf_sum_128(vf_128 a) { return (a.lane[0] + a.lane[2]) + (a.lane[1] + a.lane[3]); }
BS_INLINE float vf_largest_128(vf_128 a) {
    return BS_MAX(BS_MAX(a.lane[0], a.lane[2]), BS_MAX(a.lane[1], a.lane[3]));
}
BS_INLINE void vf_store_sums_128(float *to, const vf_128 *four) {
    for (int i = 0; i < 4; i++) to[i] = vf_sum_128(four[i]);
}
BS_INLINE vf_128 vf_reverse_128(vf_128 a) { BS_LANES(vf_128, a.lane[3 - i]); }
BS_INLINE vf_128 vf_zip_low_128(vf_128 a, vf_128 b) {
    BS_LANES(vf_128, (i % 2 ? b : a).lane[i / 2]);
}
BS_INLINE vf_128 vf_zip_high_128(vf_128 a, vf_128 b) {
    BS_LANES(vf_128, (i % 2 ? b : a).lane[2 + i / 2]);
}
BS_INLINE vf_128 vf_evens_128(vf_128 a, vf_128 b) {
    BS_LANES(vf_128, (i / 2 ? b : a).lane[i % 2 * 2]);
}
BS_INLINE vf_128 vf_odds_128(vf_128 a, vf_128 b) {
    BS_LANES(vf_128, (i / 2 ? b : a).lane[i % 2 * 2 + 1]);
}
BS_INLINE void vf_transpose_128(vf_128 *rows) {
    vf_128 old[4] = {rows[0], rows[1], rows[2], rows[3]};
    for (int i = 0; i < 16; i++) rows[i / 4].lane[i % 4] = old[i % 4].lane[i / 4];
}
BS_INLINE void vf_load_columns_128(const float *const *rows, ptrdiff_t at, vf_128 *columns) {
    BS_UNROLL
    for (int i = 0; i < 4; i++) columns[i] = vf_load_128(rows[i] + at);
    vf_transpose_128(columns);
}
BS_INLINE void vf_store_pairs_128(float *const *rows, ptrdiff_t at, vf_128 a, vf_128 b) {
    for (int i = 0; i < 4; i++) {
        rows[i / 2][at + i % 2] = a.lane[i];
        rows[i / 2][at + 2 + i % 2] = b.lane[i];
    }
}
BS_INLINE vf_128 vf_from_vi_128(vi_128 a) { BS_LANES(vf_128, (float)a.lane[i]); }
BS_INLINE vf_128 vf_from_bits_128(vi_128 a) {
    vf_128 r;
    memcpy(&r, &a, sizeof r);
    return r;
}

BS_INLINE vi_128 vi_load_128(const int32_t *from) { BS_LANES(vi_128, from[i]); }
BS_INLINE vi_128 vi_load_u8_128(const uint8_t *from) { BS_LANES(vi_128, from[i]); }
BS_INLINE void vi_unzip_u8_128(const uint8_t *from, vi_128 *two) {
    for (int i = 0; i < 8; i++) two[i % 2].lane[i / 2] = from[i];
}
BS_INLINE vi_128 vi_load_s16_128(const int16_t *from) { BS_LANES(vi_128, from[i]); }
BS_INLINE void vi_store_128(int32_t *to, vi_128 a) { memcpy(to, &a, sizeof a); }
BS_INLINE vi_128 vi_set_128(int32_t x) { BS_LANES(vi_128, x); }
BS_INLINE vi_128 vi_add_128(vi_128 a, vi_128 b) {
    BS_LANES(vi_128, (int32_t)((uint32_t)a.lane[i] + (uint32_t)b.lane[i]));
}
BS_INLINE vi_128 vi_sub_128(vi_128 a, vi_128 b) {
    BS_LANES(vi_128, (int32_t)((uint32_t)a.lane[i] - (uint32_t)b.lane[i]));
}
BS_INLINE vi_128 vi_and_128(vi_128 a, vi_128 b) { BS_LANES(vi_128, a.lane[i] & b.lane[i]); }
BS_INLINE vi_128 vi_xor_128(vi_128 a, vi_128 b) { BS_LANES(vi_128, a.lane[i] ^ b.lane[i]); }
BS_INLINE vi_128 vi_shift_left_128(vi_128 a, int bits) {
    BS_LANES(vi_128, (int32_t)((uint32_t)a.lane[i] << bits));
}
BS_INLINE vi_128 vi_shift_right_128(vi_128 a, int bits) { BS_LANES(vi_128, a.lane[i] >> bits); }
BS_INLINE vi_128 vi_round_128(vf_128 a) { BS_LANES(vi_128, (int32_t)lrintf(a.lane[i])); }
BS_INLINE vi_128 vi_truncate_128(vf_128 a) { BS_LANES(vi_128, (int32_t)a.lane[i]); }
BS_INLINE vi_128 vi_from_bits_128(vf_128 a) {
    vi_128 r;
    memcpy(&r, &a, sizeof r);
    return r;
}

BS_INLINE vs_128 vs_load_128(const int16_t *from) { BS_LANES(vs_128, from[i]); }
BS_INLINE vs_128 vs_load_u8_128(const uint8_t *from) { BS_LANES(vs_128, from[i]); }
BS_INLINE void vs_store_128(int16_t *to, vs_128 a) { memcpy(to, &a, sizeof a); }
BS_INLINE void vs_store_u8_128(uint8_t *to, vs_128 a) {
    for (int i = 0; i < 8; i++) to[i] = (uint8_t)BS_MIN(BS_MAX(a.lane[i], 0), UINT8_MAX);
}
BS_INLINE vs_128 vs_set_128(int16_t x) { BS_LANES(vs_128, x); }
BS_INLINE vs_128 vs_add_128(vs_128 a, vs_128 b) {
    BS_LANES(vs_128, bs_saturate(a.lane[i] + b.lane[i]));
}
BS_INLINE vs_128 vs_sub_128(vs_128 a, vs_128 b) {
    BS_LANES(vs_128, bs_saturate(a.lane[i] - b.lane[i]));
}
BS_INLINE vs_128 vs_min_128(vs_128 a, vs_128 b) {
    BS_LANES(vs_128, (int16_t)BS_MIN(a.lane[i], b.lane[i]));
}
BS_INLINE vs_128 vs_max_128(vs_128 a, vs_128 b) {
    BS_LANES(vs_128, (int16_t)BS_MAX(a.lane[i], b.lane[i]));
}
BS_INLINE vs_128 vs_pack_128(vi_128 low, vi_128 high) {
    BS_LANES(vs_128, bs_saturate((i / 4 ? high : low).lane[i % 4]));
}

BS_INLINE vs_128 vs_load_pairs_128(const int16_t *from) { BS_LANES(vs_128, from[i]); }
BS_INLINE vs_128 vs_set_pair_128(const int16_t *from) { BS_LANES(vs_128, from[i % 2]); }
BS_INLINE vi_128 vi_add_pair_products_128(vi_128 sums, vs_128 weights, vs_128 pair) {
    for (int i = 0; i < 8; i++) {
        uint32_t product = (uint32_t)(weights.lane[i] * pair.lane[i]);
        sums.lane[i / 2] = (int32_t)((uint32_t)sums.lane[i / 2] + product);
    }
    return sums;
}

#endif
