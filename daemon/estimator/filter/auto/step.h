/* The loops over the particles of `auto`. Variances are in units of the filter's anchor. */
#pragma once

#include "daemon/estimator/filter/auto/factors.h"
#include "daemon/estimator/filter/vector/cloud.h"
#include "daemon/estimator/filter/vector/cpu.h"

/* No factor goes beyond this either way, so sums of variances stay within a float. */
#define TV_FACTOR_MAX 16.0F

typedef struct {
    float keep[TV_FACTORS], shift[TV_FACTORS], spread[TV_FACTORS];
    float square, noise; /* the squared return and its noise, over the exposure */
    float returns;       /* that `square` is the sum of: 1, or more for a bar */
    float tails;         /* 0 for normal returns */
} tv_auto_step;

/* Weighted sums, not yet divided by the total weight. */
typedef struct {
    double variance, variance_score, tails_score;
    double tilted[TV_FACTORS]; /* of variance times each factor */
} tv_auto_sums;

enum { TV_GROWTH_POINTS = 16 };

/* Where the reverting factors stand, and their variances at rest. */
typedef struct {
    float mean[TV_REVERTING], variance[TV_REVERTING];
} tv_auto_origin;

typedef struct {
    /* Moves every factor by its spread times `shocks`, and fills `variance`. Returns its sum. */
    double (*move)(const tv_cloud *cloud, const tv_auto_step *step, const float *shocks,
                   float *variance);
    /* Log densities up to a constant. `fit` keeps their costly part for `sum`. */
    void (*score)(const tv_auto_step *step, const float *variance, float *fit, float *log_density,
                  size_t padded);
    tv_auto_sums (*sum)(const tv_cloud *cloud, const tv_auto_step *step, const float *variance,
                        const float *fit);
    /* Fills in each particle's sum of its factors. Their mean is near `centre`. */
    tv_spread (*add_factors)(const tv_cloud *cloud, float centre, float *log_variance);
    /* Expected variance over the present one, after each of TV_GROWTH_POINTS numbers of gaps. */
    void (*grow)(const tv_auto_origin *from, const float *gaps, float *growth);
} tv_auto_kernels;

TV_KERNEL_DECLARE(tv_auto_kernels, tv_auto_loops);

static inline const tv_auto_kernels *tv_auto_loops(void) {
    static const tv_auto_kernels *const levels[TV_CPU_LEVELS] = TV_KERNEL_LEVELS(tv_auto_loops);
    return levels[tv_cpu_level()];
}
