/* A running mean that weighs its first values equally, and later forgets exponentially. */
#pragma once

typedef struct {
    double mean, count;
} tv_average;

/* `memory` is the count at which forgetting takes over. */
static inline void tv_average_add(tv_average *average, double value, double memory) {
    if (average->count < memory)
        average->count += 1;
    average->mean += (value - average->mean) / average->count;
    if (average->mean < 1e-290 && average->mean > -1e-290)
        average->mean = 0; /* a long run of zeros would end in denormals, which are slow */
}

/* Takes in an average of earlier values, as far as there is room in the memory. */
static inline void tv_average_merge(tv_average *average, const tv_average *past, double memory) {
    const double room = memory - average->count, count = past->count < room ? past->count : room;
    if (count <= 0)
        return;
    average->count += count;
    average->mean += (past->mean - average->mean) * (count / average->count);
}
