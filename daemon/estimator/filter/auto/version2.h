/* Releases 1.0 and 1.1 kept the particles of `auto` from one update to the next. */
#pragma once

#include "daemon/estimator/filter/auto/factors.h"
#include "proto/base/bytes.h"

/* Reads `count` such particles, and gives their mean and effective count. Their own covariance is
 * added to `covariance`, which was that given a particle's path. */
void tv_auto_read_particles(tv_cursor *in, size_t count, double mean[TV_FACTORS],
                            tv_factor_covariance *covariance, double *ess);
