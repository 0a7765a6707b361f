/* Answers about several symbols together, as they are published. docs/covariance.md gives each
 * field's meaning. Every number is finite. */
#pragma once

#include "proto/risk.h"
#include "proto/symbol.h"

/* The work grows as the cube of this. */
enum { TV_PANEL_SYMBOLS_MAX = 1000, TV_UNMEASURED_LISTED = 2016 /* every pair of 64 */ };

/* What an answer must say of a symbol. */
enum {
    TV_SYMBOL_UNKNOWN = 1,
    TV_SYMBOL_WARMING = 2,
    TV_SYMBOL_STALE = 4,
    TV_SYMBOL_ABSOLUTE = 8,     /* its changes are in units of price */
    TV_SYMBOL_UNCONFIRMED = 16, /* its latest price is still in doubt */
    TV_SYMBOL_SHUT = 32,        /* within the day: it is not trading, and so hedges nothing */
};

/* Arrays here and below are in the order in which the symbols were asked for. */
typedef struct {
    int64_t time_ns; /* of the newest tick */
    size_t count;
    const char *const *symbols;
    const uint8_t *conditions; /* TV_SYMBOL_ flags */
    double observations;       /* of the pair that has fewest */
    /* The pairs with too little past in common, and the indices of the first so many. */
    size_t unmeasured_count;
    const uint16_t (*unmeasured)[2];
    bool live_anyway; /* a book's: what is warming has stopped trading, and matters little */
} tv_panel_facts;

typedef struct {
    tv_panel_facts facts;
    tv_risk_horizon horizon;
    const double *covariance, *correlation; /* count by count */
} tv_covariance;

typedef struct {
    tv_panel_facts facts;
    double value, gross; /* the sums of the positions' values, and of their sizes */
    size_t forecast_count;
    tv_risk_forecast forecasts[TV_RISK_HORIZONS_MAX]; /* in money */
    const double *contributions;                      /* at the first horizon */
} tv_portfolio_risk;

/* Each adds members to the JSON object that is open. Matrices that are NULL are left out. */
void tv_put_covariance_members(tv_bytes *out, const tv_covariance *answer);
void tv_put_portfolio_members(tv_bytes *out, const tv_portfolio_risk *answer);
void tv_put_names(tv_bytes *out, const char *name, const char *const *symbols, size_t count);
void tv_put_symbol_conditions(tv_bytes *out, const tv_panel_facts *facts);

/* A member whose name is a symbol, and so needs escaping. The caller writes the value. */
void tv_member_symbol(tv_bytes *out, const char *symbol);
