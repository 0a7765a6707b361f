/* The small vector type that kernels are written over. For *_kernel.c files only, each of which is
 * compiled once per CPU level.
 *
 * C's arithmetic and comparison operators work on tv_vec, and take a float on either side. Arrays
 * hold floats at every level, and are padded to a multiple of TV_BLOCK. */
#pragma once

#include "daemon/estimator/filter/vector/cpu.h"

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(TV_LEVEL_AVX512)
#include <immintrin.h>
#define TV_KERNEL(name) name##_avx512
#define TV_THIS_LEVEL TV_CPU_AVX512
#define TV_NATIVE(operation) _mm512_##operation##_ps
enum { TV_LANES = 16 };
#elif defined(TV_LEVEL_AVX2)
#include <immintrin.h>
#define TV_KERNEL(name) name##_avx2
#define TV_THIS_LEVEL TV_CPU_AVX2
#define TV_NATIVE(operation) _mm256_##operation##_ps
enum { TV_LANES = 8 };
#elif defined(TV_LEVEL_PLAIN)
#define TV_KERNEL(name) name##_plain
#define TV_THIS_LEVEL TV_CPU_PLAIN
enum { TV_LANES = 1 };
#else
#define TV_KERNEL(name) name##_portable
#define TV_THIS_LEVEL TV_CPU_PORTABLE
enum { TV_LANES = 4 };
#if defined(__x86_64__)
#include <xmmintrin.h>
#define TV_NATIVE(operation) _mm_##operation##_ps
#elif defined(__aarch64__)
#include <arm_neon.h>
#define TV_NATIVE(operation) v##operation##q_f32
#endif
#endif

#ifdef TV_LEVEL_PLAIN
typedef double tv_real;
#else
typedef float tv_real;
#endif

typedef tv_real tv_vec __attribute__((vector_size(sizeof(tv_real) * TV_LANES)));
typedef __typeof__((tv_vec){0} < (tv_vec){0}) tv_mask; /* what a comparison gives */
typedef float tv_floats __attribute__((vector_size(4 * TV_LANES)));
typedef int32_t tv_ints __attribute__((vector_size(4 * TV_LANES)));
typedef uint32_t tv_bits __attribute__((vector_size(4 * TV_LANES)));

#define TV_INLINE static inline __attribute__((always_inline, unused))

TV_INLINE tv_vec tv_splat(double value) {
    return (tv_real)value - (tv_vec){0};
}

TV_INLINE tv_vec tv_vec_load(const float *place) {
    tv_floats value;
    memcpy(&value, place, sizeof value);
    return __builtin_convertvector(value, tv_vec);
}

TV_INLINE void tv_vec_store(float *place, tv_vec value) {
    const tv_floats rounded = __builtin_convertvector(value, tv_floats);
    memcpy(place, &rounded, sizeof rounded);
}

TV_INLINE tv_vec tv_from_ints(tv_ints value) {
    return __builtin_convertvector(value, tv_vec);
}

TV_INLINE tv_vec tv_vec_select(tv_mask mask, tv_vec yes, tv_vec no) {
    return (tv_vec)((mask & (tv_mask)yes) | (~mask & (tv_mask)no));
}

/* sum + term where x < limit, and sum elsewhere. */
TV_INLINE tv_vec tv_add_if_less(tv_vec sum, tv_vec term, tv_vec x, tv_vec limit) {
#ifdef TV_LEVEL_AVX512
    return _mm512_mask_add_ps(sum, _mm512_cmp_ps_mask(x, limit, _CMP_LT_OQ), sum, term);
#else
    return sum + tv_vec_select(x < limit, term, tv_splat(0));
#endif
}

/* Keeps a product from being fused with the addition that follows. */
TV_INLINE tv_vec tv_unfused(tv_vec product) {
#if defined(TV_LEVEL_AVX512) || defined(TV_LEVEL_AVX2)
    __asm__("" : "+v"(product));
#endif
    return product;
}

TV_INLINE tv_vec tv_abs(tv_vec x) {
    return (tv_vec)((tv_mask)x & ~(tv_mask)tv_splat(-0.0));
}

/* In these three a NaN in `x` gives the bound, so clamping also cleans. */
TV_INLINE tv_vec tv_max(tv_vec x, tv_vec bound) {
#if defined(TV_NATIVE) && defined(__x86_64__)
    return TV_NATIVE(max)(x, bound);
#else
    return tv_vec_select(x > bound, x, bound);
#endif
}

TV_INLINE tv_vec tv_min(tv_vec x, tv_vec bound) {
#if defined(TV_NATIVE) && defined(__x86_64__)
    return TV_NATIVE(min)(x, bound);
#else
    return tv_vec_select(x < bound, x, bound);
#endif
}

TV_INLINE tv_vec tv_clamp(tv_vec x, double low, double high) {
    return tv_min(tv_max(x, tv_splat(low)), tv_splat(high));
}

TV_INLINE tv_vec tv_sqrt(tv_vec x) {
#ifdef TV_NATIVE
    return TV_NATIVE(sqrt)(x);
#else
    for (size_t lane = 0; lane < TV_LANES; lane++)
        x[lane] = (tv_real)sqrt(x[lane]);
    return x;
#endif
}

TV_INLINE double tv_sum_lanes(tv_vec x) {
#if defined(TV_LEVEL_AVX512)
    return _mm512_reduce_add_ps(x);
#elif defined(TV_LEVEL_PLAIN)
    return x[0];
#else
    tv_real sum = 0;
    for (size_t lane = 0; lane < TV_LANES; lane += 4)
        sum += (x[lane] + x[lane + 1]) + (x[lane + 2] + x[lane + 3]);
    return sum;
#endif
}

TV_INLINE double tv_max_lanes(tv_vec x) {
#ifdef TV_LEVEL_AVX512
    return _mm512_reduce_max_ps(x);
#else
    tv_real most = x[0];
    for (size_t lane = 0; lane < TV_LANES; lane++)
        most = x[lane] > most ? x[lane] : most;
    return most;
#endif
}
