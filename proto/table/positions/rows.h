/* The rows of a table of positions, once its columns are known. */
#pragma once

#include "proto/positions.h"
#include "proto/table/positions/columns.h"

/* Set the first three; the rest start zeroed. */
typedef struct {
    tv_holding_columns columns;
    size_t width; /* of the header */
    char decimal;

    size_t held, passed_over; /* counts of rows */
    tv_excerpt first_passed_over;
    double total, subtotal; /* of the sizes so far, and since the last row that summed them */
    tv_excerpt currency;
    const char *currency_sign;
} tv_holding_rows;

/* Adds the position of a row that is not empty, or passes over a total, cash or a note. The error
 * lacks the line. */
bool tv_holding_row(tv_holding_rows *rows, const tv_cells *cells, tv_positions *positions,
                    tv_error *error);
