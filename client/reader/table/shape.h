/* What the numbers in columns show of their meaning, where names say nothing. */
#pragma once

#include "client/reader/table/grid.h"

/* Each looks among `count` columns, given in order. */

/* The close of open, high, low and close in any order; adjusted, if that follows. Else none. */
size_t tv_shape_find_close(const tv_grid *grid, size_t time, const size_t *columns, size_t count);

/* Keeps those that move as prices do, unlike sizes, flags and counters. Returns how many. */
size_t tv_shape_keep_prices(const tv_grid *grid, size_t *columns, size_t count);

/* Whether one stays just below the other. */
bool tv_shape_is_quote(const tv_grid *grid, size_t bid, size_t ask);

/* Whether it keeps changing sign. */
bool tv_shape_is_returns(const tv_grid *grid, size_t column);
