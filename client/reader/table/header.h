/* Which row names the columns, among the titles, notes and units above the data. */
#pragma once

#include "client/reader/table/grid.h"

/* Sets the grid's header, its first row of data, and its columns' names. `header_line` is the
 * user's choice, as in tv_choices. */
void tv_header_find(tv_cell_grid *grid, int64_t header_line);

/* A second header row that gives each column's symbol, or NULL. `labelled`: it says so itself. */
const tv_grid_row *tv_header_symbol_row(const tv_cell_grid *grid, bool *labelled);
/* That row's symbol for a column. Empty if there is none, or no such row. */
tv_span tv_header_symbol_at(const tv_grid_row *symbol_row, size_t column);

/* Whether a row names a time and a price, as only a header does. */
bool tv_header_is_plain(const tv_cells *cells);
