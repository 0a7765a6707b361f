/* What the settings say about time. */
#pragma once

#include "daemon/estimator/calendar/hours.h"
#include "daemon/estimator/calendar/market.h"

typedef enum { TV_CLOCK_AUTO, TV_CLOCK_HOURS, TV_CLOCK_CALENDAR, TV_CLOCK_STEPS } tv_clock_kind;

typedef struct {
    tv_clock_kind clock;
    tv_hours hours;
    const tv_market *market; /* in place of the hours, or NULL */
    const tv_zone *zone;     /* NULL for UTC */
    double annual_factor;    /* 0: from the clock */
    bool counts_to_expiry;   /* an implied variance is per calendar day to expiry */
} tv_calendar;

static inline bool tv_calendar_has_hours(const tv_calendar *calendar) {
    return calendar->market || calendar->hours.count > 0;
}

/* By those hours, from one instant to a later one. */
double tv_calendar_open_s(const tv_calendar *calendar, int64_t from_ns, int64_t to_ns);
/* The same, were the two UTC times really readings of the market's own clock. */
double tv_calendar_open_as_local_s(const tv_calendar *calendar, int64_t from_ns, int64_t to_ns);

/* Seconds from local Monday 00:00. */
double tv_calendar_week_s(const tv_calendar *calendar, int64_t time_ns);
