/* Dates in six or eight bare digits that do not begin with a whole year: 230201, 01022023. */
#pragma once

#include "client/reader/table/grid.h"

/* `width` is 6 or 8, and a spreadsheet may have dropped a leading zero. The date's order is left
 * open, for tv_date_days to be told. */
bool tv_digit_date_scan(tv_span cell, size_t width, tv_date *date);

/* False if the column holds no such dates. Otherwise `order` is the one in which they are all
 * valid and lie closest together, or UNKNOWN if two orders do about as well. */
bool tv_digit_dates_find_order(const tv_cell_grid *grid, size_t column, size_t width,
                               tv_date_order *order);

/* Whether a column that would pass for Unix time reads better as 2403041430 or 240304143005; and
 * as 143005. */
bool tv_digits_spell_moments(const tv_cell_grid *grid, size_t column);
bool tv_digits_spell_clocks(const tv_cell_grid *grid, size_t column);
