/* The time-of-day profile: each half hour's variance beside the day's.
 *
 * A day is measured as it passes and folded in when it is over, so the profile never explains
 * today's moves by themselves. Times are seconds from local midnight. */
#pragma once

#include "daemon/estimator/base/section.h"

enum { TV_SEASONALITY_BINS = 48 };
/* A return over a longer span covers most of a session, and has no time of day. */
#define TV_SEASONAL_SPAN_MAX_S (6 * 3600.0)

typedef struct {
    double day_s; /* wall time since the last fold */
    float log_variance[TV_SEASONALITY_BINS],
        days[TV_SEASONALITY_BINS];         /* the mean of so many days */
    float factor_log[TV_SEASONALITY_BINS]; /* the same, smoothed and shrunk */
    double today_variance[TV_SEASONALITY_BINS];
    float today_s[TV_SEASONALITY_BINS];
} tv_seasonality;

extern const tv_section tv_seasonality_section;

/* Lets wall time pass, and folds the day in once it is whole. */
void tv_seasonality_age(tv_seasonality *seasonality, double wall_s);
/* Records `variance` a second over the `span_s` from `from_s`. The span is under a day. */
void tv_seasonality_add(tv_seasonality *seasonality, double from_s, double span_s, double variance);

/* The mean factor over `span_s` of open market from `from_s`. 1 until a day has been seen. */
double tv_seasonality_mean(const tv_seasonality *seasonality, double from_s, double span_s);

/* For a backfill: the days that `past` has seen fill what room the memory has. */
void tv_seasonality_merge(tv_seasonality *seasonality, const tv_seasonality *past);
