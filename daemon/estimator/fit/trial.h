/* One choice of settings, tried on a series. */
#pragma once

#include "daemon/estimator/fit/contest.h"
#include "daemon/estimator/fit/diagnostics.h"

/* NaN stands for what does not apply or cannot be measured. */
typedef struct {
    double updates, loglik;
    tv_loss loss;
    double price_error; /* for options: the root mean square error of each quote's forecast */
    tv_diagnostics diagnostics;
    double update_us; /* in the filter alone */
} tv_trial;

/* The settings' first horizon is the contest's. The first `skipped` updates count toward nothing
 * but the loss, which has a warm-up of its own. False when out of memory. */
bool tv_trial_run(const tv_series *series, const tv_settings *settings, size_t skipped,
                  tv_contest *contest, tv_progress progress, tv_trial *trial);
