/* Finds the column that says whose each row is. Missing one would mix several series into one. */
#pragma once

#include "client/reader/table/layout.h"

bool tv_layout_find_symbols(tv_layout *layout, const tv_cell_grid *grid, tv_context *context,
                            tv_error *error);
size_t tv_layout_named_symbol(const tv_layout *layout, const tv_cell_grid *grid);
