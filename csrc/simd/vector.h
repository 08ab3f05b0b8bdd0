/* Vector operations, so that a kernel is written once and compiled for each instruction set.
 *
 * Put the kernel in a header without a guard, say features/gain_kernel.h. It is read once for
 * 128 bits (SSE2, NEON or plain C) and, on x86-64, again for AVX2. So it holds only functions, each
 * marked BS_VECTOR, and named and called through BS_V, which adds the instruction set to the name:
 *
 *     BS_VECTOR void BS_V(bs_gain)(float *x, int count, float gain) {
 *         for (int i = 0; i < count; i += VF_LANES)
 *             vf_store(x + i, vf_mul(vf_load(x + i), vf_set(gain)));
 *     }
 *
 * Constants, types and scalar helpers go in features/gain.c, which ends:
 *
 *     #define BS_KERNEL "features/gain_kernel.h"
 *     #include "simd/each_target.h"
 *     BS_DISPATCH_VECTOR(bs_gain, (float *x, int count, float gain), (x, count, gain))
 *
 * That defines `void bs_gain(bool avx2, float *x, int count, float gain)`; Python passes
 * `cpu.avx2`. Size arrays in multiples of VF_MAX_LANES. Pointers need no alignment. Results may
 * differ between processors by rounding, since SSE2 has no fused multiply-add. Compiling with
 * -DBS_PLAIN_C gives the 128-bit path the plain C bodies, which define what each operation means.
 */
#ifndef BS_VECTOR_H
#define BS_VECTOR_H

#include "compiler.h"

#if !defined(BS_PLAIN_C) && (defined(__x86_64__) || defined(_M_X64))
#include "sse2.h"
#elif !defined(BS_PLAIN_C) && (defined(__aarch64__) || defined(_M_ARM64))
#include "neon.h"
#else
#include "plain.h"
#endif

#if BS_HAS_AVX2
#include "avx2.h"
#define BS_WIDEST(name) name##_avx2
#else
#define BS_WIDEST(name) name##_128
#endif

#define BS_DISPATCH_VECTOR(name, parameters, arguments)                                           \
    static BS_AVX2 void name##_widest parameters { BS_WIDEST(name) arguments; }                   \
    void name(bool avx2, BS_LIST parameters) {                                                    \
        if (BS_HAS_AVX2 && avx2) name##_widest arguments;                                         \
        else name##_128 arguments;                                                                \
    }

enum { VF_MAX_LANES = 8 };
#define VF_LANES BS_V(VF_LANES)       /* of vf and vi: 4 or 8 */
#define VS_LANES (2 * VF_LANES)       /* of vs */
#define V_REGISTERS BS_V(V_REGISTERS) /* 16 or 32 */

/* Floats. What min, max and the comparison make of a NaN depends on the processor. */
#define vf BS_V(vf)
#define vf_load BS_V(vf_load)
#define vf_store BS_V(vf_store) /* (to, a) */
#define vf_set BS_V(vf_set)     /* one value in every lane */
#define vf_add BS_V(vf_add)
#define vf_sub BS_V(vf_sub)
#define vf_mul BS_V(vf_mul)
#define vf_div BS_V(vf_div)
#define vf_add_product BS_V(vf_add_product) /* (sum, a, b): sum + a * b */
#define vf_sub_product BS_V(vf_sub_product) /* (sum, a, b): sum - a * b */
#define vf_min BS_V(vf_min)
#define vf_max BS_V(vf_max)
#define vf_abs BS_V(vf_abs)
#define vf_sqrt BS_V(vf_sqrt)
#define vf_if_greater BS_V(vf_if_greater) /* (a, b, yes, no): a > b ? yes : no */
#define vf_sum BS_V(vf_sum)               /* of the lanes, as a float */
#define vf_largest BS_V(vf_largest)       /* lane, as a float */
#define vf_store_sums BS_V(vf_store_sums) /* (to, vf four[4]): the vf_sum of each */
#define vf_reverse BS_V(vf_reverse)
#define vf_zip_low BS_V(vf_zip_low)     /* a0 b0 a1 b1 ..., from the lower halves */
#define vf_zip_high BS_V(vf_zip_high)   /* the same from the upper halves */
#define vf_evens BS_V(vf_evens)         /* a0 a2 ... b0 b2 ... */
#define vf_odds BS_V(vf_odds)           /* a1 a3 ... b1 b3 ... */
#define vf_transpose BS_V(vf_transpose) /* (vf rows[VF_LANES]), in place */
#define vf_from_vi BS_V(vf_from_vi)     /* the same numbers */
#define vf_from_bits BS_V(vf_from_bits) /* the same bits */

/* Between rows in memory and lanes, in steps of four floats; faster than a whole vf_transpose.
 * vf_load_columns(rows, at, columns) sets lane i of columns[j] to rows[i][at + j], for j < 4.
 * vf_store_pairs(rows, at, a, b) writes a[2i], a[2i + 1], b[2i], b[2i + 1] to rows[i] + at. */
#define vf_load_columns BS_V(vf_load_columns)
#define vf_store_pairs BS_V(vf_store_pairs)

/* 32-bit integers. Sums wrap around. */
#define vi BS_V(vi)
#define vi_load BS_V(vi_load)
#define vi_load_u8 BS_V(vi_load_u8)   /* VF_LANES bytes, widened */
#define vi_unzip_u8 BS_V(vi_unzip_u8) /* (from, vi two[2]): the even bytes, and the odd ones */
#define vi_load_s16 BS_V(vi_load_s16) /* VF_LANES int16_t, widened */
#define vi_store BS_V(vi_store)
#define vi_set BS_V(vi_set)
#define vi_add BS_V(vi_add)
#define vi_sub BS_V(vi_sub)
#define vi_and BS_V(vi_and)
#define vi_xor BS_V(vi_xor)
#define vi_shift_left BS_V(vi_shift_left)   /* (a, bits) */
#define vi_shift_right BS_V(vi_shift_right) /* (a, bits), keeping the sign */
#define vi_round BS_V(vi_round)             /* a vf that fits in 32 bits; ties go to even */
#define vi_truncate BS_V(vi_truncate)       /* a vf that fits in 32 bits, towards zero */
#define vi_from_bits BS_V(vi_from_bits)     /* of a vf */

/* 16-bit integers. */
#define vs BS_V(vs)
#define vs_load BS_V(vs_load)
#define vs_load_u8 BS_V(vs_load_u8) /* VS_LANES bytes, widened */
#define vs_store BS_V(vs_store)
#define vs_store_u8 BS_V(vs_store_u8) /* VS_LANES bytes, saturated */
#define vs_set BS_V(vs_set)
#define vs_add BS_V(vs_add) /* saturated */
#define vs_sub BS_V(vs_sub) /* saturated */
#define vs_min BS_V(vs_min)
#define vs_max BS_V(vs_max)
#define vs_pack BS_V(vs_pack) /* (vi low, vi high), saturated */

/* Products of 16-bit pairs, summed in 32 bits. With `weights = vs_load_pairs(w)` and
 * `pair = vs_set_pair(x)`, vi_add_pair_products(sums, weights, pair) adds
 * w[2 * i] * x[0] + w[2 * i + 1] * x[1] to lane i. The two vs are good for nothing else. */
#define vs_load_pairs BS_V(vs_load_pairs)
#define vs_set_pair BS_V(vs_set_pair)
#define vi_add_pair_products BS_V(vi_add_pair_products)

#endif
