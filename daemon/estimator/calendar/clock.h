/* An instrument's clock: turns the wall time between ticks into the time that its model sees. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/calendar/hours.h"
#include "daemon/estimator/calendar/pace.h"
#include "daemon/estimator/calendar/year.h"

typedef enum { TV_CLOCK_AUTO, TV_CLOCK_HOURS, TV_CLOCK_CALENDAR, TV_CLOCK_STEPS } tv_clock_kind;

/* What the settings say about time. */
typedef struct {
    tv_clock_kind clock;
    tv_hours hours;
    const tv_zone *zone;   /* NULL for UTC */
    double annual_factor;  /* 0: from the clock */
    bool counts_to_expiry; /* an implied variance is per calendar day to expiry */
} tv_calendar;

/* Seconds from local Monday 00:00. */
double tv_calendar_week_s(const tv_calendar *calendar, int64_t time_ns);

typedef struct {
    double open_s; /* on the instrument's clock */
    double wall_s;
    bool closed; /* the price moved over a closure, and not over open_s of trading */
    bool new_pace;
} tv_elapsed;

typedef struct {
    int64_t time_ns;
    tv_pace pace;
    tv_year year;
    tv_elapsed repeated; /* the time that has passed in repeats of the last price */
    tv_average wait_s;   /* the open time from one tick that is no repeat to the next */
} tv_clock;

extern const tv_section tv_clock_section;

/* `time_ns` is not before the clock's. A tick that `repeats` the last price tells only the time, so
 * its step is empty, and the next other tick's spans the whole run. */
tv_elapsed tv_clock_advance(tv_clock *clock, const tv_calendar *calendar, int64_t time_ns,
                            bool repeats);

/* Whether the price has been repeated for so long that the market must be shut. */
bool tv_clock_is_shut(const tv_clock *clock);

double tv_clock_days_per_year(const tv_clock *clock, const tv_calendar *calendar);
/* Whether the annual factor rests on a guess at the hours, for want of a whole day seen. */
bool tv_clock_is_guessing(const tv_clock *clock, const tv_calendar *calendar);
double tv_clock_annual_factor(const tv_clock *clock, const tv_calendar *calendar);

/* For a backfill: takes in the pace and the year of ticks that this clock never saw. */
void tv_clock_merge(tv_clock *clock, const tv_clock *past);
