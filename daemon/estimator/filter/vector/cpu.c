#include "daemon/estimator/filter/vector/cpu.h"

#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static const char *const names[TV_CPU_LEVELS] = {"plain", "portable", "avx2", "avx512"};

/* TV_CPU_LEVELS until first asked for. Threads that race to set it agree on the value. */
static _Atomic tv_cpu chosen = TV_CPU_LEVELS;

tv_cpu tv_cpu_best(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")
                   ? TV_CPU_AVX512
                   : TV_CPU_AVX2;
#endif
    return TV_CPU_PORTABLE;
}

const char *tv_cpu_name(tv_cpu level) {
    return names[level];
}

static bool choose(tv_cpu *level, tv_error *error) {
    const char *wanted = getenv("TICKVOL_CPU");
    *level = tv_cpu_best();
    if (!wanted || !*wanted)
        return true;
    for (tv_cpu candidate = TV_CPU_PLAIN; candidate <= *level; candidate++)
        if (strcmp(wanted, names[candidate]) == 0) {
            *level = candidate;
            return true;
        }
    return TV_FAIL(error, TV_ERR_INVALID,
                   "TICKVOL_CPU names no level that this CPU has: the levels are plain, portable, "
                   "avx2 and avx512, and this CPU goes up to %s",
                   names[*level]);
}

bool tv_cpu_check(tv_error *error) {
    tv_cpu level;
    return choose(&level, error);
}

tv_cpu tv_cpu_level(void) {
    tv_cpu level = atomic_load_explicit(&chosen, memory_order_relaxed);
    if (level == TV_CPU_LEVELS) {
        choose(&level, NULL);
        tv_cpu_force(level);
    }
    return level;
}

void tv_cpu_force(tv_cpu level) {
    assert(level <= tv_cpu_best());
    atomic_store_explicit(&chosen, level, memory_order_relaxed);
}

const char *tv_cpu_in_use(void) {
    return tv_cpu_name(tv_cpu_level());
}
