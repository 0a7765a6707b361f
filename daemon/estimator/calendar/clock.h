/* An instrument's clock: turns the wall time between ticks into the time that its model sees. */
#pragma once

#include "daemon/estimator/calendar/pace.h"
#include "daemon/estimator/calendar/year.h"
#include "daemon/estimator/settings.h"

typedef struct {
    int64_t time_ns;
    tv_pace pace;
    tv_year year;
} tv_clock;

typedef struct {
    double open_s; /* on the instrument's clock */
    double wall_s;
    bool closed; /* the price moved over a closure, and not over open_s of trading */
    bool new_pace;
} tv_elapsed;

/* `time_ns` is not before the clock's. */
tv_elapsed tv_clock_advance(tv_clock *clock, const tv_settings *settings, int64_t time_ns);

double tv_clock_days_per_year(const tv_clock *clock, const tv_settings *settings);
double tv_clock_annual_factor(const tv_clock *clock, const tv_settings *settings);
