/* The inside of tv_settings, for the estimator alone. */
#pragma once

#include "daemon/estimator/calendar/clock.h"
#include "daemon/estimator/filter/filter.h"
#include "daemon/estimator/risk/settings.h"
#include "daemon/estimator/settings.h"
#include "proto/estimate.h"

#include <stdatomic.h>

extern const char *const tv_clock_names[TV_CLOCK_STEPS + 1];

enum { TV_HOURS_TEXT_SIZE = 256, TV_ZONE_NAME_SIZE = 64, TV_MARKET_NAME_SIZE = 480 };

struct tv_settings {
    atomic_size_t references;
    char *text;              /* once sealed */
    size_t filter_text_size; /* the text begins with the lines that decide the filter */

    tv_filter_spec spec;
    bool is_saved; /* they come from a snapshot or a journal, and not from a user */
    bool tails_given;
    uint64_t seed;

    bool raw;      /* input = raw */
    bool absolute; /* changes = absolute */
    bool is_auto;  /* model = auto */
    bool options;  /* the model observes option prices */

    const tv_events *events;
    tv_calendar calendar;
    char hours_text[TV_HOURS_TEXT_SIZE], zone_name[TV_ZONE_NAME_SIZE];
    char market_name[TV_MARKET_NAME_SIZE]; /* opened when they are sealed */

    size_t horizon_count; /* 0: to suit the feed's pace */
    double horizons_s[TV_HORIZONS_MAX];
    bool in_trading_days[TV_HORIZONS_MAX]; /* and then so many days of 86,400 s */

    tv_risk_settings risk;
};

static inline bool tv_settings_is_robust(const tv_settings *settings) {
    return !settings->raw && !settings->options;
}
