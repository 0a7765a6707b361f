/* The terms of the learned forecast: averages of the past over a ladder of lives, as in HAR, beside
 * what the filter believes. Variances are per second, with the seasonality taken out. */
#pragma once

#include "daemon/estimator/forecast/step.h"

enum { TV_LIVES = 6, TV_TREND_LIVES = 4, TV_TERMS = 12 };

/* The ladder has two scales. One counts in minutes, and the other in the feed's usual gaps. */
typedef enum { TV_INTRADAY, TV_SPARSE, TV_SCALES } tv_scale;

/* Starts zeroed. All doubles. */
typedef struct {
    double age_s;
    double variance[TV_LIVES], size[TV_LIVES]; /* means of the variance, and of its root */
    double sum[TV_TREND_LIVES],
        sum_dt_s[TV_TREND_LIVES]; /* fading sums of returns, and of their time */
    double summed[TV_LIVES];      /* means of the shortest sum's own variance */
} tv_averages;

/* The mean over about an hour, or a month of closes. */
double tv_averages_usual(const tv_averages *averages);

/* A step's part in the variance of longer returns, a second. Unlike its own variance, that allows
 * for trends and reversals: over some five minutes, and over a quarter of an hour. */
typedef struct {
    double near, far;
} tv_realised;

/* `unit_s` is what the scale counts in. */
tv_realised tv_averages_add(tv_averages *averages, tv_scale scale, double unit_s,
                            const tv_interval *step);

/* For a symbol whose past was not averaged: takes it to have had this variance for `age_s`. */
void tv_averages_presume(tv_averages *averages, double variance, double age_s);

/* For a backfill at a like pace. */
void tv_averages_merge(tv_averages *averages, const tv_averages *past, tv_scale scale,
                       double unit_s);

typedef struct {
    double base, long_run; /* the variance that the terms are relative to, and the slowest mean */
    float of[TV_TERMS];
} tv_terms;

/* `now` is the filter's variance. */
tv_terms tv_terms_of(const tv_averages *averages, double now);
