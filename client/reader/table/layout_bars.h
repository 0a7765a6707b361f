/* Decides whether rows of prices are bars. A bar revises one with the same time, and its range is
 * taken for a measure of variance, so trades and a ticker's snapshots must not pass for bars. */
#pragma once

#include "client/reader/table/layout.h"

bool tv_layout_find_bars(tv_layout *layout, const tv_cell_grid *grid, tv_context *context,
                         tv_error *error);

/* Sets `daily` for a table of returns, by the rule for bars. False when out of memory. */
bool tv_layout_find_daily_returns(tv_layout *layout, const tv_cell_grid *grid);
