/* Finds a table's prices, quotes or returns: by the user's word, by name, or else by shape. */
#pragma once

#include "client/reader/table/layout.h"

bool tv_layout_find_values(tv_layout *layout, const tv_cell_grid *grid, tv_context *context,
                           tv_error *error);
