/* The inside of tv_instrument, for this folder alone. snapshot.c lists the fields of tv_state. */
#pragma once

#include "daemon/estimator/clean/robust.h"
#include "daemon/estimator/instrument.h"
#include "daemon/estimator/sequence/order.h"

/* What an estimate takes from outside the filter, frozen at the latest update. */
typedef struct {
    int64_t time_ns;
    uint64_t ticks, jumps;
    bool jump;
    double jump_size;
    double price; /* NaN if there is none */
    double annual_factor, error_variance, usual_gap_s;
} tv_last_update;

typedef struct {
    uint64_t ticks, updates;
    uint64_t informed_updates; /* since the price first moved */
    double loglik;
    tv_order order;
    tv_point waiting; /* the tick on probation */
    tv_clock clock;

    /* Prices and returns both become a level: the price's own plus `offset`, or the sum. */
    bool started, priced;
    double level, offset;

    /* Under `input = raw`: the level at the last update, and the time since. */
    double raw_level, raw_s;

    tv_last_update last_update;
    tv_robust robust;
} tv_state;

struct tv_instrument {
    const tv_settings *settings;
    tv_filter *filter;
    tv_state state;
    tv_observation observation;
    char symbol[TV_SYMBOL_MAX + 1];
};

/* NULL when out of memory. */
tv_filter *tv_instrument_new_filter(const tv_settings *settings, const char *symbol);
/* Starts the clock and the input from this point. */
void tv_state_start(tv_state *state, const tv_point *point, int64_t time_ns);
