/* Ways of fitting a model's parameters to a whole sample. */
#pragma once

#include "daemon/estimator/filter/model/model.h"
#include "daemon/estimator/fit/sample.h"

typedef struct {
    const tv_filter_spec *spec; /* resolved, of a model in model.h */
    const tv_sample *sample;    /* of at least TV_FIT_LEAST observations, not all without a move */
    tv_sample_scale scale;
    tv_progress progress;
} tv_fit_task;

enum { TV_FIT_LEAST = 30 }; /* fewer say nothing of three parameters */

typedef struct {
    double params[TV_SLOTS];
    bool has_band[TV_SLOTS];
    double band[TV_SLOTS][2]; /* 5% and 95% points */
    bool ran_out;             /* of steps before it had settled */
    tv_fit_note notes[TV_FIT_NOTES];
} tv_fitted;

/* Each keeps the parameters that the spec gives. False means out of memory. */

/* Where `learn = moments` ends up, but with the whole sample's drift. */
void tv_fit_online(const tv_fit_task *task, tv_fitted *fitted);

/* Section 4 of Baili's paper, for model baili, on `lags` lags. Notes the paper's C. */
void tv_fit_baili(const tv_fit_task *task, size_t lags, tv_fitted *fitted);

/* Maximises the likelihood, with bands from its curvature. */
bool tv_fit_likelihood(const tv_fit_task *task, tv_fitted *fitted);

/* Posterior means for model logsv without leverage, from the last four fifths of `sweeps`. Notes
 * the discrete model's phi, shock and beta over one usual gap. */
bool tv_fit_gibbs(const tv_fit_task *task, size_t sweeps, uint64_t seed, tv_fitted *fitted);

/* The sample's log-likelihood, by a filter that draws no random numbers. `nodes` is the size of its
 * grid, or 0 for the default. NaN when out of memory. */
double tv_fit_loglik(const tv_fit_task *task, const double *params, uint32_t nodes);
