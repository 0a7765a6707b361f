/* Heston's pricing integral without leverage, in floats, many nodes at a time. pricing.c has the
 * derivation, and the double-precision sum that this is tested against. */
#pragma once

#include "daemon/estimator/filter/vector/cpu.h"

#include <stddef.h>

enum { TV_LEWIS_POINTS_MAX = 8, TV_LEWIS_NODES_MAX = 4096 };

/* The unit of time is the time to expiry. */
typedef struct {
    float kappa, theta, xi_squared;
    double spacing, moneyness;
    size_t count;
    float var[TV_LEWIS_POINTS_MAX], total[TV_LEWIS_POINTS_MAX]; /* now, and on average to expiry */
} tv_lewis;

typedef struct {
    void (*sum)(const tv_lewis *integral, double *sums);
} tv_lewis_kernels;

TV_KERNEL_DECLARE(tv_lewis_kernels, tv_lewis);
