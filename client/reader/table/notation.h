/* The two things that one cell may leave open and only the whole table can settle: whether the
 * day or the month comes first, and which mark is the decimal one. */
#pragma once

#include "client/reader/table/layout.h"

typedef struct {
    uint64_t count;
    uint64_t line; /* of the first */
    tv_excerpt cell;
} tv_witness;

typedef struct {
    /* Settled, or zero. */
    tv_date_order order;
    char decimal;

    tv_witness day_first, month_first, either_first, point, comma, unsure_point, unsure_comma;
    tv_witness settled, settled_late; /* dates with the year first; and their days after the 12th */
    uint64_t open_dates, changes[3];  /* how often each field of such a date changed */
    tv_date last_date;
    double last_plain, last_unsure; /* the latest number with no mark, and with a doubtful one */
    char last_unsure_mark;
    char hint; /* the decimal mark of the columns that are not used */
} tv_notation;

void tv_notation_start(tv_notation *notation, const tv_layout *layout, const tv_cell_grid *grid,
                       const tv_choices *choices);
void tv_notation_observe(tv_notation *notation, const tv_layout *layout, const tv_cells *cells,
                         uint64_t line);

/* Whether later rows could settle what those so far leave in doubt. */
bool tv_notation_wants_more(const tv_notation *notation, const tv_layout *layout);
/* Settles what the rows so far need, or names the option that would. What they do not need, as
 * the decimal mark of whole numbers, stays open. */
bool tv_notation_settle(tv_notation *notation, const tv_layout *layout, tv_error *error);

/* Adds to the context's account of the layout, and warns of what was only likely. */
void tv_notation_describe(const tv_notation *notation, char delimiter, tv_context *context);
