/* The law of the factors: a mixture of two normal laws, as in a Gaussian-sum particle filter.
 *
 * One is for a variance that has lately jumped, and one for a variance that has not. A single law
 * would take each large return for a little of a jump, and never learn that it was none. */
#pragma once

#include "daemon/estimator/filter/auto/sampling.h"

enum { TV_STEADY, TV_JUMPED, TV_COMPONENTS };

typedef struct {
    double mean[TV_FACTORS];
    tv_factor_covariance covariance;
} tv_component;

/* All doubles. */
typedef struct {
    tv_component of[TV_COMPONENTS];
    double jumped; /* the weight of that component */
} tv_mixture;

void tv_mixture_shift(tv_mixture *mixture, int factor, double shift);

typedef struct {
    tv_factor_move move; /* without the jumps */
    double jump_chance;
    tv_auto_step step; /* but for its mean and sd */
    size_t particles;
    double shifts[2];
} tv_mixture_update;

typedef struct {
    double expected;        /* the variance before the observation */
    double effective_share; /* of equally weighted particles, had they been drawn before it */
    double log_density, tails_score, variance, variance_score; /* as in tv_auto_weighed */
    double tilted[TV_FACTORS];
} tv_mixture_result;

/* Moves the factors over a gap, and weighs them by what came in it. */
tv_mixture_result tv_mixture_observe(tv_mixture *mixture, const tv_mixture_update *update);

/* Of the sum of the factors. */
typedef struct {
    double mean;
    double variance;  /* within a component, on average */
    double low, high; /* its 5% and 95% points */
} tv_mixture_band;

tv_mixture_band tv_mixture_describe(const tv_mixture *mixture);
