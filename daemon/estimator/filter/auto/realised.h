/* Realised variance, as a part of the filter's forecasts.
 *
 * Heavy tails make the filter discount large returns, which still add to the variance to come, and
 * a few seconds' returns are an imperfect guide to a few minutes'. So part of each forecast is the
 * plain variance of recent returns, summed over a longer span than the filter looks at. */
#pragma once

typedef struct {
    double var;  /* per day */
    double days; /* its weight */
} tv_fading_variance;

typedef struct {
    double sum, effective_dt_days; /* a fading sum of returns, and its own exposure */
    tv_fading_variance recent, long_run;
} tv_realised;

void tv_realised_add(tv_realised *realised, double log_return, double effective_dt_days,
                     double dt_days, double usual_gap_days);

/* Blends it into a forecast of the variance per day. */
double tv_realised_blend(const tv_realised *realised, double var, double usual_gap_days);

/* For a backfill at a like pace. */
void tv_realised_merge(tv_realised *realised, const tv_realised *past, double usual_gap_days);
