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
