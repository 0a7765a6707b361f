/* How much of a year a market is open, and how much of its variance comes while it is shut. */
#pragma once

#include <stdbool.h>

typedef struct {
    double open_s, wall_s;
    double age_s, next_reading_s; /* wall time, not forgotten */
    double shut_s;                /* the whole days without trading in the first week */
    double days;                  /* the clock's days in a year, at the last reading; 0 before it */
    double open_variance, closed_variance, variance_days;
    double recent_variance;                /* of a day, over about a month */
    double history_days, history_variance; /* the same two of earlier daily closes, or 0 */
} tv_year;

void tv_year_add_time(tv_year *year, double open_s, double wall_s);
/* `daily` says that the feed gives closes, for the guess that stands until a week has been seen. */
double tv_year_days(const tv_year *year, bool daily);
/* Learns afresh, and takes the year to have these days until the first reading. */
void tv_year_start_from(tv_year *year, double days);
/* Keeps what still holds once the feed has changed its pace. */
void tv_year_change_pace(tv_year *year, bool was_daily, bool is_faster);

void tv_year_add_open_variance(tv_year *year, double variance, double wall_s);
/* A move over `wall_s`. `open_variance` is what the trading inside it would have added by itself.
 */
void tv_year_add_closed_move(tv_year *year, double move, double open_variance, double wall_s);
/* All variance over the variance of open hours: 1 or more. */
double tv_year_closure_ratio(const tv_year *year);

/* For a backfill. Both are of daily closes, or neither is. */
void tv_year_merge(tv_year *year, const tv_year *past);
/* Likewise, where daily closes came before a faster feed. */
void tv_year_merge_closes(tv_year *year, const tv_year *closes);
/* What was taken for a closure, which ended `ago_s` back, had `open_s` of trading over `wall_s`. */
void tv_year_fill(tv_year *year, double open_s, double wall_s, double ago_s);
