/* What goes into a filter, and what comes out. */
#pragma once

#include "daemon/estimator/settings.h"
#include "proto/base/bytes.h"

#define TV_ADOPTED_UPDATES 16.0 /* what a level that is known by other means is worth */

/* A return's variance is (the model's variance) x effective_dt_days + noise_var. For an observation
 * as in the papers, effective_dt_days equals dt_days and noise_var is 0. */
typedef struct {
    double dt_days; /* how far the state moves: above 0, except that an option's may be 0 */
    double effective_dt_days; /* above 0 for a return */
    double noise_var;
    double log_return;
    tv_option_quote option; /* for a model that observes options, in place of the three above */
    /* For a bar: a sharper measure of the return's square, as good as the mean of `returns` of
     * them. Only model auto uses it, and only if that is over 1. */
    double square, returns;
} tv_observation;

typedef struct {
    double var, var_lo, var_hi; /* posterior mean, and 5% and 95% points */
    double ess;
    size_t param_count;
    struct {
        const char *name; /* static */
        double value, lo, hi;
        bool has_band;
    } params[TV_PARAMS_MAX];
} tv_posterior;

/* What a new filter could take over from an old one. */
typedef enum {
    TV_KEPT_ALL,   /* state and learned parameters, resampled if need be */
    TV_KEPT_LEVEL, /* only the level of variance */
} tv_kept;
