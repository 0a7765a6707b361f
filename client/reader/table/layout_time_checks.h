/* What can be wrong with a table's time, once its columns are chosen. */
#pragma once

#include "client/reader/table/layout.h"

bool tv_layout_check_time(const tv_time_layout *time, const tv_cell_grid *grid, tv_context *context,
                          tv_error *error);
