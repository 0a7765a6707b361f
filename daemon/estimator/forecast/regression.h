/* The weights of the terms, for each of three anchor horizons: pooled over many markets, and then
 * refitted online to this symbol, with a ridge penalty toward the pooled ones. The loss is QLIKE.
 */
#pragma once

#include "daemon/estimator/forecast/terms.h"
#include "proto/base/bounds.h"

enum { TV_ANCHORS = 3, TV_TERM_PAIRS = TV_TERMS * (TV_TERMS + 1) / 2 };

/* In the scale's units. */
extern const double tv_anchors[TV_SCALES][TV_ANCHORS];
extern const float tv_pooled_weights[TV_SCALES][TV_ANCHORS][TV_TERMS];

/* A forecast is scored against all that follows it, with weights that fade over its horizon. The
 * slope of that loss then needs only two fading means, and no queue of past forecasts. */
typedef struct {
    float weights[TV_TERMS];      /* less the pooled ones */
    float terms[TV_TERMS];        /* the mean of past terms */
    float per_forecast[TV_TERMS]; /* the same, each over its forecast, in units of `base` */
    float slope[TV_TERMS];        /* summed since the last refit */
} tv_anchor;

/* Starts zeroed. */
typedef struct {
    double base;  /* of the last terms; 0 before the first */
    double units; /* of time since the last refit */
    tv_anchor anchors[TV_ANCHORS];
    float products[TV_TERM_PAIRS]; /* the fading sum of each pair of terms, as a lower triangle */
} tv_regression;

/* Keeps a symbol's own weight within 2 of the pooled one. */
static inline float tv_bounded_weight(double weight) {
    return (float)tv_within(weight, -2, 2);
}

/* The mean variance over an anchor's horizon. */
double tv_regression_forecast(const tv_regression *regression, tv_scale scale, int anchor,
                              const tv_terms *terms);

/* That much was realised over the `units` since the last call, and `terms` are those of now. */
void tv_regression_learn(tv_regression *regression, tv_scale scale, double units,
                         tv_realised realised, const tv_terms *terms);

/* For a backfill at a like pace. */
void tv_regression_merge(tv_regression *regression, const tv_regression *past);
