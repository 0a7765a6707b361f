/* Finds the open, high, low and volume that go with a price: by name, by shape, or as the user
 * says. */
#pragma once

#include "client/reader/table/layout.h"

bool tv_layout_find_parts(tv_layout *layout, const tv_cell_grid *grid); /* false: no memory */
bool tv_layout_choose_parts(tv_layout *layout, const tv_cell_grid *grid,
                            const tv_reader_options *text, tv_error *error);
