/* The rows of a table of positions, once its columns are known. */
#pragma once

#include "proto/table/positions/columns.h"
#include "proto/text/date.h"

/* Starts zeroed, but for the first group. */
typedef struct {
    tv_holding_columns columns;
    size_t width; /* of the header */
    char decimal;
    tv_date_order order; /* of its expiries, if they show one */
    size_t level;        /* the column that tells a summary from its lots, or TV_NO_COLUMN */
    bool has_accounts;   /* a type of cash is one of account, beside margin */

    bool at_lot, at_possible_sum; /* what the rows around it show of the one in hand */

    size_t held, passed_over; /* counts of rows */
    double total, subtotal;   /* of the sizes so far, and since the last row that summed them */
    const char *currency_sign;
    tv_excerpt first_date;
    bool has_dates, has_summed_dates; /* several, and rows of one symbol among them */
} tv_holding_rows;

/* Adds the position of a row that is not empty, or notes why it is left out. The error lacks the
 * line. */
bool tv_holding_row(tv_holding_rows *rows, const tv_cells *cells, uint64_t line,
                    tv_positions *positions, tv_error *error);
