/* Liu and West's learning: each particle carries parameters of its own, which are shrunk toward
 * their mean and jittered so that the cloud keeps its mean and covariance. */
#pragma once

#include "daemon/estimator/filter/model/model.h"
#include "daemon/estimator/filter/vector/resample.h"

/* One parameter, on the scale that frees it of its domain. */
typedef struct {
    float *values; /* a column of the cloud */
    tv_domain domain;
    double centre, doubt; /* the prior's mean and standard deviation */
    double floor;         /* the least standard deviation that the cloud may have */
} tv_learned;

/* Draws each parameter from its prior. `count` is at most TV_SLOTS. */
void tv_liu_west_start(tv_cloud *cloud, const tv_learned *params, size_t count);

/* Resamples as tv_cloud_resample does, and renews the parameters. Doing so only when the weights
 * call for it ties the shrinkage to the information received, not to the number of ticks.
 * Overwrites scratch rows 0 to 2. */
void tv_liu_west_resample(tv_cloud *cloud, const tv_learned *params, size_t count, tv_scheme scheme,
                          tv_scratch *scratch, float *carried);
