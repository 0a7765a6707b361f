/* A symbol's schedule, which answers every question about when its market is open. It goes by what
 * the settings tell, and else by what the ticks have shown. No other folder works out a closure. */
#pragma once

#include "daemon/estimator/calendar/calendar.h"
#include "daemon/estimator/calendar/habit.h"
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

/* Whether told hours rule the clock. A market's do not while the feed gives daily closes, each of
 * which spans a day whatever its hours are. */
static inline bool tv_schedule_keeps_hours(const tv_calendar *calendar, const tv_pace *pace) {
    return calendar->clock == TV_CLOCK_HOURS ||
           (calendar->market && calendar->clock == TV_CLOCK_AUTO && !tv_pace_is_daily(pace));
}

/* Whether a tick after this gap is a daily close. The first gap is all there is to go by. */
static inline bool tv_schedule_is_daily(const tv_calendar *calendar, const tv_pace *pace,
                                        double gap_s) {
    return calendar->clock == TV_CLOCK_STEPS ||
           (pace->gap_s.count > 0 ? tv_pace_is_daily(pace) : gap_s >= TV_DAY_S / 2.0);
}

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
    const tv_day_habit *habit;
    double habit_days; /* that it has seen */
    bool daily;        /* the ticks are daily closes */
    int64_t now_ns;
} tv_schedule;

/* For how much of a silence after the last tick the market was shut. The times are the wall
 * clock's, which the ticks' own may lag. */
double tv_schedule_shut_s(const tv_schedule *schedule, int64_t from_ns, int64_t to_ns);

/* Where the market is told: whether it is shut on the present date, and whether that date is beyond
 * the sessions that it was given. */
bool tv_schedule_is_shut_day(const tv_schedule *schedule);
bool tv_schedule_is_past_sessions(const tv_schedule *schedule);

/* ahead.c. Dates are days since 1970, and other times Unix seconds. */

/* The market's date. A daily close at midnight in UTC has the date that it shows. */
int64_t tv_schedule_date(const tv_schedule *schedule, int64_t time_ns);
/* Up to when a tick's price has taken in what happened: its time, or for a daily close the end of
 * its date. The times below are to be compared with this. */
double tv_schedule_reach_s(const tv_schedule *schedule, int64_t time_ns);
/* A moment in the closure before that date's trading, and the latest date that has so begun. */
double tv_schedule_date_start_s(const tv_schedule *schedule, int64_t date);
int64_t tv_schedule_date_begun(const tv_schedule *schedule);
/* For showing: that date's open or close, or with no sessions its first or last second in UTC. */
int64_t tv_schedule_date_instant_ns(const tv_schedule *schedule, int64_t date, bool after);
/* The date of the first daily close after an instant. Unless `is_sure`, it may be the next. */
int64_t tv_schedule_close_after(const tv_schedule *schedule, int64_t time_ns, bool *is_sure);

/* For a feed within the day, and a time that is not past. */
bool tv_schedule_is_open(const tv_schedule *schedule, double time_s);
double tv_schedule_open_until_s(const tv_schedule *schedule, double to_s);

/* What lies between now and the end of so many trading days. */
typedef struct {
    double open_s;
    double weekends; /* closures of a whole day or more */
    double end_s;
} tv_days_ahead;

tv_days_ahead tv_schedule_days_ahead(const tv_schedule *schedule, uint32_t count);
/* The trading days that end by that date, but at least one, or `most` + 1 if they are more than
 * that. 0 unless it is after today. */
uint32_t tv_schedule_days_until(const tv_schedule *schedule, int64_t date, uint32_t most);
