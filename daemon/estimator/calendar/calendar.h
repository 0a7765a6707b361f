/* What the settings say about time. */
#pragma once

#include "daemon/estimator/calendar/hours.h"

typedef enum { TV_CLOCK_AUTO, TV_CLOCK_HOURS, TV_CLOCK_CALENDAR, TV_CLOCK_STEPS } tv_clock_kind;

typedef struct {
    tv_clock_kind clock;
    tv_hours hours;
    const tv_zone *zone;   /* NULL for UTC */
    double annual_factor;  /* 0: from the clock */
    bool counts_to_expiry; /* an implied variance is per calendar day to expiry */
} tv_calendar;

/* Seconds from local Monday 00:00. */
double tv_calendar_week_s(const tv_calendar *calendar, int64_t time_ns);
