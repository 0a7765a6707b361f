/* Finds a table's time: which columns, and in what form. */
#pragma once

#include "client/reader/table/layout.h"

bool tv_layout_find_time(tv_layout *layout, const tv_cell_grid *grid, tv_context *context,
                         tv_error *error);
