/* Works out a table's layout from its first rows: the time, then values, symbols and bars. */
#pragma once

#include "client/reader/table/layout.h"

/* Fails rather than guess. The layout must be freed even then. */
bool tv_layout_infer(tv_layout *layout, tv_cell_grid *grid, tv_context *context, tv_error *error);
