/* The state of an `auto` filter, for this folder alone. */
#pragma once

#include "daemon/estimator/filter/auto/learner.h"
#include "daemon/estimator/filter/observation.h"
#include "daemon/estimator/filter/vector/resample.h"
#include "proto/base/average.h"

/* The variance per day before the price has ever moved: as good as none, yet it has a logarithm. */
#define TV_AUTO_NO_VARIANCE 1e-16
#define TV_AUTO_LOG_ANCHOR_MAX 120.0

/* Everything but the particles, all doubles. */
typedef struct {
    double updates;    /* since the first move; 0 before it */
    double log_anchor; /* particles hold log variance less this, so that floats serve any scale */
    double var;
    double tilted[TV_FACTORS]; /* each factor's mean, with particles weighted by their variance */
    double push;               /* leverage, which the particles get with their next move */
    double flat_run;           /* unchanged prices in a row */
    tv_average gap_days;
    double excess;         /* evidence that variance has left its level for a far higher one */
    tv_average excess_var; /* over the returns that gave it */
    tv_factor_covariance covariance; /* given a particle's path */
    tv_learner learner;
} tv_auto_summary;

typedef struct {
    tv_cloud cloud;
    tv_scheme scheme;
    bool learns;
    double given[TV_AUTO_PARAMS]; /* the parameters at the start */
    tv_auto_summary summary;
} tv_auto;

/* Starts the particles around this variance per day. */
void tv_auto_begin(tv_auto *filter, double var);
double tv_auto_update(void *state, const tv_observation *observation);

void tv_auto_posterior(const void *state, tv_posterior *posterior);
void tv_auto_forecast(const void *state, const double *horizon_days, size_t count, double *var);

void tv_auto_scale(void *state, double ratio);
void tv_auto_merge(void *state, const void *past_state, bool is_alike);
