/* A contest of variance forecasts on one series, against two baselines that see only its prices.
 *
 * Intraday, a forecast is made each minute of an active market for the next five; where ticks are
 * rarer than one a minute, the minute grows to match. Otherwise it is made at each tick for the
 * next return. The loss is QLIKE, the mean of log f + r^2 / f, after the first 15%. */
#pragma once

#include "daemon/estimator/fit/sample.h"

typedef struct {
    int64_t time_ns;
    double target; /* the squared return that followed; negative if this round is not scored */
    double
        last_square; /* that since the round before, for the baselines; negative across a closure */
    double forecast; /* of whoever is being scored */
    double best;     /* the hindsight GARCH's */
} tv_round;

typedef struct {
    tv_round *rounds;
    size_t count, scored; /* `scored` is 0 if the series is too short or still to judge by */
    bool is_intraday;
    double step_s, horizon_s;
} tv_contest;

/* Under `by_steps` each tick is one day. False when out of memory. */
bool tv_contest_create(const tv_series *series, bool absolute, bool by_steps, tv_contest *contest);
void tv_contest_free(tv_contest *contest);

typedef struct {
    double excess; /* the loss less that of the hindsight GARCH; NaN if it cannot be scored */
    double error;  /* its standard error, from twenty blocks */
} tv_loss;

/* Of the rounds' `forecast`s. */
tv_loss tv_contest_loss(const tv_contest *contest);
/* Of RiskMetrics' moving average, with a decay of 0.94 a round. Overwrites the `forecast`s. */
tv_loss tv_contest_riskmetrics(tv_contest *contest);
