/* One published estimate. docs/protocol.md gives each field's meaning. Every number is finite.
 * estimate_fields.c names the fields, and says which outputs show them. */
#pragma once

#include "proto/events.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TV_HORIZONS_MAX = 16, TV_ESTIMATE_PARAMS_MAX = 10 };

typedef struct {
    double horizon_s, var, vol;
} tv_forecast;

typedef struct {
    const char *name; /* static */
    double value;
    double lo, hi; /* 5% and 95% points, if has_band */
    bool has_band;
} tv_estimate_param;

typedef struct {
    char name[TV_EVENT_NAME_SIZE];
    int64_t time_ns; /* as it was given: an instant, or a date's midnight in UTC */
    tv_event_when when;
    double sd; /* of the move that it adds */
} tv_next_event;

/* The fields that take work of their own, as bits. */
typedef enum {
    TV_PART_AHEAD = 1, /* the forecasts and vol_1d, and the realised figures that go with it */
    TV_PART_USUAL = 2,
    TV_PART_NEXT_EVENT = 4,
    TV_PARTS_ALL = 7,
} tv_estimate_part;

typedef struct {
    int64_t time_ns;
    uint64_t seq, ticks;
    bool live;              /* else warming */
    bool is_annual_guessed; /* annual_factor rests on a guess at the hours */
    const char *model;      /* static */
    double var, vol, vol_lo, vol_hi, annual_factor;
    double ess, loglik;
    bool absolute;    /* changes = absolute: sizes are in units of price, and not of its log */
    bool has_price;   /* a feed of returns has none */
    double price;     /* the last that was trusted */
    double noise;     /* standard deviation of one tick's error, in log price */
    uint64_t jumps;   /* so far, so that a subscriber who missed the update still learns of one */
    double jump_size; /* of the latest, in log price */
    bool jump;        /* one came with this update */
    bool has_usual, has_change; /* there is enough past for the next two, and for the third */
    double usual_vol, percentile, change_1d;
    bool has_vol_1d; /* one from an earlier release has none */
    bool has_realized_1d, has_realized_21d, has_realized_var;
    double vol_1d, realized_1d, realized_21d;
    double realized_var; /* since the update before */
    bool has_presumed_split, has_next_event;
    double presumed_split; /* new shares for one old, on the update that guessed it */
    tv_next_event next_event;
    size_t forecast_count, param_count;
    tv_forecast forecast[TV_HORIZONS_MAX];
    tv_estimate_param params[TV_ESTIMATE_PARAMS_MAX];
} tv_estimate;
