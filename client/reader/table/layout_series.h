/* Refuses rows that are several series under one name. Their differences would pass for returns. */
#pragma once

#include "client/reader/table/layout.h"

bool tv_layout_check_one_series(const tv_layout *layout, const tv_cell_grid *grid,
                                const tv_reader_options *text, tv_error *error);
