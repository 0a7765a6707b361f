/* What the columns of a table of positions hold, by their names. */
#pragma once

#include "proto/table/cells.h"

typedef enum {
    TV_HOLDS_SYMBOL,
    TV_HOLDS_VALUE,
    TV_HOLDS_QUANTITY,
    TV_HOLDS_EITHER, /* a size whose name does not tell money from units */
    TV_HOLDS_SIDE,
    TV_HOLDS_MULTIPLIER,
    TV_HOLDS_CURRENCY,
    TV_HOLDS_KINDS,
} tv_holding_role;

typedef struct {
    size_t of[TV_HOLDS_KINDS];
    bool rival;     /* another column has as good a claim to be the value or the quantity */
    bool converted; /* the value's name says that it is in one currency */
} tv_holding_columns;

/* False unless these cells name a symbol and some size. */
bool tv_holding_columns_find(tv_holding_columns *columns, const tv_cells *header);
