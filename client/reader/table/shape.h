/* What the numbers in columns show of their meaning, where names say nothing. */
#pragma once

#include "client/reader/table/grid.h"

/* Each looks among `count` columns, given in order. */

typedef struct {
    size_t open, high, low, close;
    size_t adjusted, volume; /* or TV_NO_COLUMN */
    bool ends_in_doubt;      /* the open and the close could be the other way round */
} tv_bar_columns;

/* Finds open, high, low and close side by side, in any usual order, and what follows them. */
bool tv_shape_find_bar(const tv_cell_grid *grid, size_t time, const size_t *columns, size_t count,
                       tv_bar_columns *bar);

/* Whether a column nearly always lies between two others. */
bool tv_shape_is_within(const tv_cell_grid *grid, size_t column, size_t low, size_t high);

/* Keeps those that move as prices do, unlike sizes, flags and counters. Returns how many. */
size_t tv_shape_keep_prices(const tv_cell_grid *grid, size_t *columns, size_t count);

/* Whether `other` keeps its ratio to a price, or stays close to it as a high or an average does. */
bool tv_shape_follows(const tv_cell_grid *grid, size_t price, size_t other);

/* Whether one stays just below the other. */
bool tv_shape_is_quote(const tv_cell_grid *grid, size_t bid, size_t ask);

/* Whether its sign changes now and then while its size moves as a price does. */
bool tv_shape_is_marked_by_sign(const tv_cell_grid *grid, size_t column);

/* Whether it keeps changing sign. */
bool tv_shape_is_returns(const tv_cell_grid *grid, size_t column);
