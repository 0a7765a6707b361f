/* A column that is named as the price, but that the data shows not to be: a ticker's "close" is
 * often yesterday's, or a placeholder until the session ends. */
#pragma once

#include "client/reader/table/layout.h"

/* A column that moves while this one does not, or that this one repeats a row later. Else none.
 * `previous` gives each row's last row of the same symbol, as tv_grid_chain does. */
size_t tv_find_livelier(const tv_layout *layout, const tv_cell_grid *grid, const size_t *previous,
                        size_t column);
