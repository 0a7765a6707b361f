/* Tells a position's lots from the row that sums them, where no column says which is which. */
#pragma once

#include "proto/table/positions/row.h"

typedef struct {
    uint32_t symbol, terms; /* checksums; 0 for a row that has none of its own */
    uint64_t dated;         /* a bit for each column that holds a date */
    double value, quantity; /* NaN where it has none */
    bool says_total;
    /* The findings. */
    bool is_lot, may_be_sum;
} tv_lot_row;

tv_lot_row tv_lot_row_of(const tv_holding_rows *table, const tv_cells *cells);
void tv_lots_find(tv_lot_row *rows, size_t count);
