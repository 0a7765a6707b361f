/* The state of an `auto` filter, for this folder alone. */
#pragma once

#include "daemon/estimator/filter/auto/learner.h"
#include "daemon/estimator/filter/auto/mixture.h"
#include "daemon/estimator/filter/observation.h"
#include "proto/base/average.h"

/* The variance per day before the price has ever moved: as good as none, yet it has a logarithm. */
#define TV_AUTO_NO_VARIANCE 1e-16
#define TV_AUTO_LOG_ANCHOR_MAX 120.0

/* All doubles. No particles are kept from one update to the next. */
typedef struct {
    double updates;    /* since the first move; 0 before it */
    double log_anchor; /* the factors add up to log variance less this, so that floats serve any
                          scale */
    double var;
    double tilted[TV_FACTORS]; /* each factor's mean, with particles weighted by their variance */
    double push;               /* leverage, which the medium factor gets with their next move */
    double flat_run;           /* unchanged prices in a row */
    tv_average gap_days;
    double log_usual;      /* of the variance of the last few dozen returns */
    double excess;         /* evidence that variance has left its level for a far higher one */
    tv_average excess_var; /* over the returns that gave it */
    tv_mixture mixture;
    double ess;
    tv_learner learner;
} tv_auto_summary;

typedef struct {
    size_t particles;
    double first_shifts[2]; /* of their lattice, from the stream of random numbers */
    bool learns;
    double given[TV_AUTO_PARAMS]; /* the parameters at the start */
    tv_auto_summary summary;
} tv_auto;

/* Starts again from this variance per day. */
void tv_auto_begin(tv_auto *filter, double var);
double tv_auto_update(void *state, const tv_observation *observation);

void tv_auto_posterior(const void *state, tv_posterior *posterior);
void tv_auto_forecast(const void *state, const double *horizon_days, size_t count, double *var);

void tv_auto_scale(void *state, double ratio);
void tv_auto_merge(void *state, const void *past_state, bool is_alike);
