/* What the columns of a table of positions hold, by their names. */
#pragma once

#include "proto/positions.h"
#include "proto/table/cells.h"

typedef enum {
    TV_HOLDS_SYMBOL,
    TV_HOLDS_VALUE,
    TV_HOLDS_QUANTITY,
    TV_HOLDS_EITHER, /* a size whose name does not tell money from units */
    TV_HOLDS_SIDE,
    TV_HOLDS_LONG, /* with the next, a size for each side */
    TV_HOLDS_SHORT,
    TV_HOLDS_TERM, /* for tax, which is also long or short */
    TV_HOLDS_AS_OF,
    TV_HOLDS_MULTIPLIER,
    TV_HOLDS_CURRENCY,
    TV_HOLDS_PRICE_CURRENCY, /* where it is there, the other is only the value's */
    TV_HOLDS_PRICE,
    TV_HOLDS_UNDERLYING,
    TV_HOLDS_STRIKE,
    TV_HOLDS_EXPIRY,
    TV_HOLDS_IMPLIED_VOL,
    TV_HOLDS_DELTA,
    TV_HOLDS_RATE,
    TV_HOLDS_YIELD,
    TV_HOLDS_GROUP,
    TV_HOLDS_COUPON,
    TV_HOLDS_TRADE, /* only a table of transactions has such a column */
    TV_HOLDS_TYPE,
    TV_HOLDS_KINDS,
} tv_holding_role;

enum { TV_TYPE_COLUMNS_MAX = 4 };

typedef struct {
    size_t of[TV_HOLDS_KINDS];
    bool in_percent[TV_HOLDS_KINDS]; /* as its name says */
    size_t types[TV_TYPE_COLUMNS_MAX], type_count;
    bool rival;       /* another column has as good a claim to be the value or the quantity */
    bool is_notional; /* the value is an exposure, whatever the position's market value */
    char value_currency[TV_CURRENCY_SIZE]; /* if the value's name gives it */
} tv_holding_columns;

/* False unless these cells name a symbol and some size. */
bool tv_holding_columns_find(tv_holding_columns *columns, const tv_cells *header);
