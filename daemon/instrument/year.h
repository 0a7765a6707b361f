/* How much of a year a market is open, and how much of its variance comes while it is shut. */
#pragma once

#include <stdbool.h>

typedef struct {
    double open_s, wall_s;
    double age_s, next_reading_s; /* wall time, not forgotten */
    bool saw_weekend;
    double days; /* the clock's days in a year, at the last reading; 0 before it */
    double open_variance, closed_variance, variance_days;
} tv_year;

void tv_year_add_time(tv_year *year, double open_s, double wall_s);
/* `daily` says that the feed gives closes, for the guess that stands until a week has been seen. */
double tv_year_days(const tv_year *year, bool daily);

void tv_year_add_open_variance(tv_year *year, double variance, double wall_s);
/* `open_variance` is what the trading inside that move would have added by itself. */
void tv_year_add_closed_move(tv_year *year, double move, double open_variance);
/* All variance over the variance of open hours: 1 or more. */
double tv_year_closure_ratio(const tv_year *year);
