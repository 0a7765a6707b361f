/* Tells a table with a column for each symbol by its shape, before any name is believed: there
 * SPOT, NAV and DAY are tickers, and not a spot price, a net asset value and a date. */
#pragma once

#include "client/reader/table/grid.h"

/* If it is such a table, takes the meaning from its columns' names. */
void tv_find_ticker_columns(tv_cell_grid *grid, const tv_choices *choices);
