/* Cuts the first lines of a table into a grid, and finds its header and its body. */
#pragma once

#include "client/reader/table/grid.h"

/* The lines must outlive the grid, which must be freed even on failure. */
bool tv_grid_build(tv_cell_grid *grid, const tv_line *lines, size_t count,
                   const tv_choices *choices, tv_error *error);
