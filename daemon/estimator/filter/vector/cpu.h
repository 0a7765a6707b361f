/* Which build of the kernels runs: the best that the CPU has, or the one TICKVOL_CPU names. */
#pragma once

#include "daemon/estimator/settings.h"

/* Plain is one double at a time with the C library's functions: slow, and the tests' reference. */
typedef enum { TV_CPU_PLAIN, TV_CPU_PORTABLE, TV_CPU_AVX2, TV_CPU_AVX512, TV_CPU_LEVELS } tv_cpu;

tv_cpu tv_cpu_level(void);
tv_cpu tv_cpu_best(void);
const char *tv_cpu_name(tv_cpu level);

/* For tests and benchmarks, while no other thread filters. `level` is at most tv_cpu_best(). */
void tv_cpu_force(tv_cpu level);

/* A kernel file defines `const TYPE TV_KERNEL(name)`. Its users declare all builds of it with
 * TV_KERNEL_DECLARE(TYPE, name), and index TV_KERNEL_LEVELS(name) by tv_cpu_level(). */
#ifdef __x86_64__
#define TV_KERNEL_DECLARE(type, name)                                                              \
    extern const type name##_plain, name##_portable, name##_avx2, name##_avx512
#define TV_KERNEL_LEVELS(name)                                                                     \
    { &name##_plain, &name##_portable, &name##_avx2, &name##_avx512 }
#else
#define TV_KERNEL_DECLARE(type, name) extern const type name##_plain, name##_portable
#define TV_KERNEL_LEVELS(name)                                                                     \
    { &name##_plain, &name##_portable }
#endif
