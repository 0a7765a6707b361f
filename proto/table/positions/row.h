/* One row of a table of positions: its cells, and what is said of it. */
#pragma once

#include "proto/table/positions/columns.h"
#include "proto/text/date.h"

#define TV_TOTAL_TOLERANCE 1e-3 /* a total may be of figures that were rounded afterwards */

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

/* One row as it is read. A size that it does not give is NaN. */
typedef struct {
    tv_holding_rows *table;
    const tv_cells *cells;
    uint64_t line;
    tv_positions *positions;
    tv_span symbol;
    double value, quantity;
    unsigned says;
    tv_span type; /* the cell that says what cannot be priced */
} tv_position_row;

tv_span tv_position_row_cell(const tv_position_row *r, tv_holding_role role);

/* NaN for a cell with nothing in it. */
bool tv_position_size_read(const tv_holding_rows *rows, tv_span cell, double *size,
                           tv_error *error);
bool tv_sizes_agree(double a, double b);
bool tv_any_cell_has(const tv_cells *cells, const char *words);

/* The symbol, or else the longest cell of words. Empty if there is none. */
tv_span tv_position_row_label(const tv_position_row *r);
bool tv_position_row_leave_out(const tv_position_row *r, const char *why, tv_error *error);
bool tv_position_row_warn(const tv_position_row *r, const char *what, tv_error *error);
