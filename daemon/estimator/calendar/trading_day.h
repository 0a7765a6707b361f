/* A symbol's trading days, as its updates show them: how long they are, and where the weekend
 * falls.
 *
 * Trading time is wall time less the whole days of each closure. So a trading day is 24 hours of
 * it, from any moment to the same time of the next day on which the market opens. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The time from one update to the next. */
typedef struct {
    int64_t time_ns; /* of its end */
    double open_s;   /* on the instrument's clock */
    double wall_s;
    bool daily; /* the feed gives closes, so each stretch has its night in it */
    /* The clock's days in a year, and whether those leave out holidays, as given hours do not. */
    double clock_days;
    bool counts_holidays;
    double told_days; /* the sessions in a year, where they rule the clock; else 0 */
} tv_stretch;

bool tv_stretch_has_closure(const tv_stretch *stretch);
bool tv_stretch_has_weekend(const tv_stretch *stretch); /* or a holiday */
/* Whether it is longer than any holiday that the market's calendar might explain. */
bool tv_stretch_is_outage(const tv_stretch *stretch);

typedef struct {
    double trading_s;  /* so far */
    double paced_s;    /* of those, since the feed turned from closes to ticks, or back */
    double day_open_s; /* the open market in a trading day; 0 before the first stretch */
    double per_year;
    bool daily;

    /* The middle of the next weekend in Unix seconds, and its whole days, by majority vote. */
    double weekend_s, weekend_days, weekend_votes;
} tv_trading_days;

/* True if the stretch begins a new day. */
bool tv_trading_days_add(tv_trading_days *days, const tv_stretch *stretch);
/* Starts again with a feed of another pace. Trading time goes on. */
void tv_trading_days_restart(tv_trading_days *days, bool daily);

/* Whether a day's length and its night have been seen, and are no longer guessed. */
bool tv_trading_days_are_known(const tv_trading_days *days);

/* For a backfill. `past` is NULL if it came at another pace. */
void tv_trading_days_merge(tv_trading_days *days, const tv_trading_days *past, int64_t now_ns);
