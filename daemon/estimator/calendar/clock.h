/* An instrument's clock: turns the wall time between ticks into the time that its model sees. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/calendar/schedule.h"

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
/* For an update at `time_ns` that spanned `open_s`. The caller knows its wall_s. */
tv_stretch tv_clock_stretch(const tv_clock *clock, const tv_calendar *calendar, int64_t time_ns,
                            double open_s);
/* Whether the annual factor rests on a guess at the hours, for want of a whole day seen. */
bool tv_clock_is_guessing(const tv_clock *clock, const tv_calendar *calendar);
double tv_clock_annual_factor(const tv_clock *clock, const tv_calendar *calendar);

/* For a backfill: takes in the pace and the year of ticks that this clock never saw. */
void tv_clock_merge(tv_clock *clock, const tv_clock *past);
