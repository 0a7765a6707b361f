/* Value at risk as it is published. docs/risk.md gives each field's meaning. Every number is
 * finite. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/events.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TV_RISK_HORIZONS_MAX = 4,
    TV_RISK_LEVELS_MAX = 4,
    TV_RISK_TAILS_MAX = 2 * TV_RISK_LEVELS_MAX,
    TV_RISK_HORIZON_TEXT_SIZE = 16,
    TV_RISK_DAYS_MAX = 365,
};

/* Either whole trading days, nights included, or seconds of open market. The other is 0. */
typedef struct {
    uint32_t days;
    double open_s;
    char text[TV_RISK_HORIZON_TEXT_SIZE]; /* as the user spelled it */
    /* Or the trading days up to a date, in days since 1970. Each symbol counts its own. */
    bool is_date;
    int32_t date;
} tv_risk_horizon;

/* Reads "10d" or "10td" as trading days, "30m", "24h" or "300" as open market, or "2024-06-21". */
bool tv_risk_horizon_parse(const char *text, tv_risk_horizon *horizon, tv_error *error);
bool tv_risk_horizon_equals(const tv_risk_horizon *a, const tv_risk_horizon *b);

/* The return falls below `quantile` with probability `p`. `shortfall` is its mean beyond that
 * point: below it for a `p` under a half, else above. */
typedef struct {
    double p, quantile, shortfall;
} tv_risk_tail;

/* How past forecasts fared. Their horizons do not overlap. */
typedef struct {
    uint64_t scored;
    uint64_t breaches[TV_RISK_TAILS_MAX]; /* one count for each tail */
    bool has_loss;
    double loss_over_ewma;
} tv_risk_record;

/* The kinds of news inside a horizon: the first so many, each named once. Starts zeroed. */
enum { TV_RISK_EVENTS_MAX = 8 };
typedef struct {
    size_t count;
    char names[TV_RISK_EVENTS_MAX][TV_EVENT_NAME_SIZE];
} tv_event_names;

void tv_event_names_add(tv_event_names *list, const char *name);

typedef struct {
    tv_risk_horizon horizon;
    double var, vol;
    size_t tail_count;
    tv_risk_tail tails[TV_RISK_TAILS_MAX]; /* rising in p */
    bool has_record;
    tv_risk_record record;
    tv_event_names events;
} tv_risk_forecast;

/* One symbol's. */
typedef struct {
    int64_t time_ns;
    uint64_t seq;
    bool live;     /* else warming */
    bool absolute; /* changes = absolute: sizes are in units of price, and not of its log */
    bool has_price;
    double price;
    bool unconfirmed; /* its latest price is still in doubt */
    size_t forecast_count;
    tv_risk_forecast forecasts[TV_RISK_HORIZONS_MAX];
} tv_risk;

const char *tv_risk_state_name(const tv_risk *risk); /* "live" or "warming" */

/* The published message. */
void tv_encode_risk(tv_bytes *out, const char *symbol, const tv_risk *risk);
/* Its members, added to the JSON object that is open. */
void tv_put_risk_members(tv_bytes *out, const char *symbol, const tv_risk *risk);
/* The member "unconfirmed", if there is cause. */
void tv_put_unconfirmed(tv_bytes *out, const char *symbol, const tv_risk *risk);
/* The array that is the value of "risk". */
void tv_encode_risk_forecasts(tv_bytes *out, const tv_risk_forecast *forecasts, size_t count);

/* The numbers as a row of a table: for each horizon its var and vol, then each point's quantile and
 * shortfall. They are named like risk_1d_quantile_0.01. */
enum {
    TV_RISK_COLUMNS_MAX = TV_RISK_HORIZONS_MAX * (2 + 2 * TV_RISK_TAILS_MAX),
    TV_RISK_COLUMN_NAME_SIZE = 64,
};
size_t tv_risk_column_count(const tv_risk *risk);
void tv_risk_column_name(const tv_risk *risk, size_t column, char name[TV_RISK_COLUMN_NAME_SIZE]);
void tv_risk_cells(const tv_risk *risk, double cells[TV_RISK_COLUMNS_MAX]);
/* The same in CSV, after risk_state. Each cell comes after a comma. */
void tv_put_risk_headings(tv_bytes *out, const tv_risk *risk);
void tv_put_risk_cells(tv_bytes *out, const tv_risk *risk);
