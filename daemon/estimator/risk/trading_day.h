/* A symbol's trading days: how long they are, where the weekend falls, and how much the price moves
 * while the market is shut.
 *
 * Trading time is wall time less the whole days of each closure. So a trading day is 24 hours of
 * it, from any moment to the same time of the next day on which the market opens. */
#pragma once

#include "proto/base/average.h"

#include <stdbool.h>
#include <stdint.h>

#define TV_CLOSURE_MEMORY 250.0 /* the nights, or weekends, over which they are forgotten */

/* From one update of the filter to the next. */
typedef struct {
    int64_t time_ns;     /* of its end */
    double open_s;       /* on the instrument's clock */
    double level;        /* the trusted price then, with all its jumps and gaps */
    double wall_s, move; /* tv_risk_update works these two out */
    bool live;           /* the estimate is */
    bool has_returns;    /* else `level` means nothing */
    bool daily;          /* the feed gives closes, so each step has its night in it */
    /* The clock's days in a year, and whether those leave out holidays, as given hours do not. */
    double clock_days;
    bool counts_holidays;
} tv_risk_step;

typedef struct {
    double trading_s;  /* so far */
    double paced_s;    /* of those, since the feed turned from closes to ticks, or back */
    double day_open_s; /* the open market in a trading day; 0 before the first step */
    double per_year;
    bool daily;

    /* The middle of the next weekend in Unix seconds, and its whole days, by majority vote. */
    double weekend_s, weekend_days, weekend_votes;

    /* The squared moves over a day's closures, in days of open variance. */
    double today_closed;
    bool today_has_weekend;
    tv_average night, weekend;
} tv_trading_days;

double tv_step_trading_s(const tv_risk_step *step);
bool tv_step_has_closure(const tv_risk_step *step);
/* Whether it is longer than any holiday that the market's calendar might explain. */
bool tv_step_is_outage(const tv_risk_step *step);

/* `day_variance` is what was expected of a day's open market, or 0 if that is not known. True if
 * the step begins a new day. */
bool tv_trading_days_add(tv_trading_days *days, const tv_risk_step *step, double day_variance);
/* Starts again with a feed of another pace. Trading time goes on. */
void tv_trading_days_restart(tv_trading_days *days, bool daily);

/* Whether a day's length and its night have been seen, and are no longer guessed. */
bool tv_trading_days_are_known(const tv_trading_days *days);

/* All variance over that of the open market, for `count` trading days from `time_ns`. */
double tv_trading_days_closure_ratio(const tv_trading_days *days, int64_t time_ns, uint32_t count);
