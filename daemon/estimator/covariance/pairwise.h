/* Each pair's correlation, over the rows in which both symbols have a return. Together these need
 * not be positive definite. */
#pragma once

#include "daemon/estimator/covariance/alignment.h"

/* The matrices are n by n, and symmetric. */
typedef struct {
    size_t n;
    double rows, observations; /* as in tv_alignment, but at least 1 */
    double *correlation;
    float *evidence; /* the observations that each pair has; 0 if either has not moved in them */
} tv_pairs;

/* Fills `pairs`, whose matrices the caller provides. False when out of memory. */
bool tv_correlate_pairs(const tv_alignment *table, tv_pairs *pairs);
