/* Waits for the return that a forecast was made for, and keeps the score of past forecasts. */
#pragma once

#include "daemon/estimator/risk/settings.h"

/* A place on a horizon's own time: trading time and the whole price, or open time and the price
 * without its moves over closures. */
typedef struct {
    double time_s, level;
} tv_risk_mark;

/* A forecast whose horizon is still running. `sd` is 0 if there is none. */
typedef struct {
    tv_risk_mark start;
    double sd;
} tv_pending;

typedef enum {
    TV_PENDING_RUNS,
    TV_PENDING_ENDED, /* with a return */
    TV_PENDING_NONE,  /* there was none, or no price came near enough to its end */
} tv_pending_state;

/* Time has moved from `before` to `now`. The return ends at whichever is nearer the horizon. */
tv_pending_state tv_pending_check(const tv_pending *pending, double horizon_s, tv_risk_mark before,
                                  tv_risk_mark now, double *change);

/* One horizon's. The rival is RiskMetrics: normal quantiles on an EWMA of squared returns. */
typedef struct {
    tv_pending pending;
    float points[TV_RISK_TAILS_MAX]; /* the pending quantiles, in standard deviations */
    double rival_sd;
    double rival_variance; /* the EWMA of this horizon's own returns */
    uint64_t scored;
    uint64_t breaches[TV_RISK_TAILS_MAX];
    double loss, rival_loss;
} tv_track_record;

void tv_track_record_score(tv_track_record *record, const tv_risk_points *points, double change);
tv_risk_record tv_track_record_report(const tv_track_record *record);

/* RiskMetrics' variance after one more return. */
double tv_riskmetrics_next(double variance, double change);
