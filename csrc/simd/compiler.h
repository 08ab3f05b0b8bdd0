/* What differs between compilers and processors, so that no other file has to ask. */
#ifndef BS_COMPILER_H
#define BS_COMPILER_H

#include <stdbool.h>
#include <stdint.h>

#if defined(__GNUC__)
#define BS_INLINE static inline __attribute__((always_inline))
#define BS_APART static __attribute__((noinline))
#define BS_RARE(condition) __builtin_expect(!!(condition), 0)
/* Of a word that is not 0. */
BS_INLINE unsigned bs_trailing_zeros(uint64_t word) { return (unsigned)__builtin_ctzll(word); }
#else
#include <intrin.h>
#define BS_INLINE static __forceinline
#define BS_APART static __declspec(noinline)
#define BS_RARE(condition) (condition)
#define restrict __restrict
BS_INLINE unsigned bs_trailing_zeros(uint64_t word) {
    unsigned long count;
    _BitScanForward64(&count, word);
    return count;
}
#endif

/* GCC unrolls a short loop before it tries to vectorise it, and then often fails to. */
#if defined(__GNUC__) && !defined(__clang__)
#define BS_VECTOR_LOOP _Pragma("GCC unroll 4")
#else
#define BS_VECTOR_LOOP
#endif

/* Unroll the next loop whole, so that an array of vectors that it indexes can live in registers. */
#if defined(__clang__)
#define BS_UNROLL _Pragma("unroll")
#elif defined(__GNUC__)
#define BS_UNROLL _Pragma("GCC unroll 32")
#else
#define BS_UNROLL
#endif

#if defined(__GNUC__) && defined(__x86_64__)
#define BS_HAS_AVX2 1
#define BS_AVX2 __attribute__((target("avx2,fma,bmi,bmi2")))
static inline bool bs_cpu_has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi2");
}
#elif defined(_M_X64) && !defined(__clang__) /* MSVC takes any intrinsic in any function */
#define BS_HAS_AVX2 1
#define BS_AVX2
static inline bool bs_cpu_has_avx2(void) {
    enum { FMA_XSAVE_AVX = 1 << 12 | 1 << 27 | 1 << 28, AVX2_BMI2 = 1 << 5 | 1 << 8, SAVES_YMM = 6 };
    int basic[4], extended[4];
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    return (basic[2] & FMA_XSAVE_AVX) == FMA_XSAVE_AVX && (extended[1] & AVX2_BMI2) == AVX2_BMI2 &&
           (_xgetbv(0) & SAVES_YMM) == SAVES_YMM;
}
#else
#define BS_HAS_AVX2 0
#define BS_AVX2
static inline bool bs_cpu_has_avx2(void) { return false; }
#endif

/* Define `void name(bool avx2, parameters)` from the inline `name_body`, compiled twice: for any
 * processor, and for AVX2. `parameters` and `arguments` are lists in parentheses. This leaves the
 * vectorising to the compiler; vector.h is for kernels that spell it out. */
#define BS_LIST(...) __VA_ARGS__
#define BS_DISPATCH(name, parameters, arguments)                                                  \
    static BS_AVX2 void name##_avx2 parameters { name##_body arguments; }                         \
    void name(bool avx2, BS_LIST parameters) {                                                    \
        if (avx2) name##_avx2 arguments;                                                          \
        else name##_body arguments;                                                               \
    }

/* The same for a body that calls other kernels, and so takes `avx2` first. */
#define BS_DISPATCH_CALLER(name, parameters, arguments)                                           \
    static BS_AVX2 void name##_avx2 parameters { name##_body(true, BS_LIST arguments); }          \
    void name(bool avx2, BS_LIST parameters) {                                                    \
        if (avx2) name##_avx2 arguments;                                                          \
        else name##_body(false, BS_LIST arguments);                                               \
    }

/* Stops the compiler from regrouping a chain of integer vector additions, after which it would run
 * out of registers. */
#if defined(__GNUC__) && defined(__x86_64__)
#define BS_PIN(vector) __asm__("" : "+x"(vector))
#else
#define BS_PIN(vector) (void)0
#endif

#define BS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define BS_MAX(a, b) ((a) > (b) ? (a) : (b))

#endif
