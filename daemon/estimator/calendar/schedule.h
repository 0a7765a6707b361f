/* A symbol's schedule, which answers every question about when its market is open. It goes by what
 * the settings tell, and else by what the ticks have shown. No other folder works out a closure. */
#pragma once

#include "daemon/estimator/calendar/calendar.h"
#include "daemon/estimator/calendar/holes.h"
#include "daemon/estimator/calendar/trading_day.h"
#include "daemon/estimator/calendar/year.h"

/* The time from one tick to the next. */
typedef struct {
    double open_s; /* on the instrument's clock */
    double wall_s;
    bool closed; /* the price moved over a closure, and not over open_s of trading */
    bool new_pace;
} tv_elapsed;

/* For the clock, which has learned `pace` and `year` from the ticks up to `from_ns`. */
tv_elapsed tv_schedule_step(const tv_calendar *calendar, const tv_pace *pace, const tv_year *year,
                            int64_t from_ns, int64_t to_ns);

/* Whether a silence is too long for any holiday. */
bool tv_schedule_is_outage(double silence_s);

/* A view of what is told and what is learned, as of `now_ns`. It owns nothing. */
typedef struct {
    const tv_calendar *calendar;
    const tv_pace *pace;
    const tv_holes *holes;
    const tv_trading_days *days;
    int64_t now_ns;
} tv_schedule;

/* For how much of a silence after the last tick the market was shut. The times are the wall
 * clock's, which the ticks' own may lag. */
double tv_schedule_shut_s(const tv_schedule *schedule, int64_t from_ns, int64_t to_ns);

/* What lies between now and the end of so many trading days. */
typedef struct {
    double open_s;
    double weekends; /* closures of a whole day or more */
} tv_days_ahead;

tv_days_ahead tv_schedule_days_ahead(const tv_schedule *schedule, uint32_t count);
