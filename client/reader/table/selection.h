/* Which rows count: those that --where names, and the trades among an order book's events. */
#pragma once

#include "client/reader/record/context.h"
#include "client/reader/table/grid.h"

typedef struct {
    size_t where, event; /* columns, or TV_NO_COLUMN */
    tv_span wanted;
    tv_label event_label;
    bool unseen;      /* none of the first rows counts */
    bool quotes_only; /* the rows are a book's events, each with its best bid and ask */
    uint64_t unwanted, events, taken;
} tv_selection;

/* Also removes from the grid's body the rows that do not count, unless none would be left. */
bool tv_selection_find(tv_selection *selection, tv_cell_grid *grid, const tv_reader_options *text,
                       tv_error *error);
/* Counts the row, either way. */
bool tv_selection_takes(tv_selection *selection, const tv_cells *cells);
/* At the end: says what was passed over, and fails if that was every row. */
bool tv_selection_finish(const tv_selection *selection, tv_context *context, tv_error *error);
