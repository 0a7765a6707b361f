/* What offline analysis works on: one symbol's ticks, and the observations that a filter got. */
#pragma once

#include "daemon/estimator/filter/filter.h"
#include "daemon/estimator/fit.h"
#include "daemon/estimator/instrument.h"

static inline void tv_progress_report(tv_progress progress, double share) {
    if (progress.report)
        progress.report(progress.context, share);
}

typedef struct {
    tv_observation *items; /* for the caller to free */
    size_t count;
} tv_sample;

/* Sees the estimate of each update, counted from 0. */
typedef struct {
    void (*see)(void *context, size_t update, const tv_instrument *instrument,
                const tv_estimate *estimate);
    void *context;
} tv_watcher;

/* Runs the ticks through an instrument, as the daemon would. False when out of memory. */
bool tv_sample_collect(const tv_series *series, const tv_settings *settings, tv_watcher watcher,
                       tv_progress progress, tv_sample *sample);

typedef struct {
    double gap_days; /* the median */
    double days;     /* effective, in all */
    double drift;    /* the mean return per day */
    double level;    /* the mean squared return per day; 0 if nothing moved */
} tv_sample_scale;

/* Of a sample that is not empty. False when out of memory. */
bool tv_sample_measure(const tv_sample *sample, tv_sample_scale *scale);

/* The one with `share` of the others below it. Sorts `values`, of which there is at least one. */
double tv_quantile(double *values, size_t count, double share);
