/* Tells what each row of a table of positions is: a holding, cash, a total or a note. */
#pragma once

#include "proto/table/positions/row.h"

/* Adds the position of a row that is not empty, or notes why it is left out. The error lacks the
 * line. */
bool tv_holding_row(tv_holding_rows *rows, const tv_cells *cells, uint64_t line,
                    tv_positions *positions, tv_error *error);
