/* One line of a table, cut into cells. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/text/span.h"

#define TV_NO_COLUMN SIZE_MAX /* tv_cell gives an empty cell for it */

/* Starts zeroed, and reuses its memory. */
typedef struct {
    tv_span *cell; /* trimmed and unquoted; they point into the line or into this struct */
    size_t count, capacity;
    tv_bytes unquoted, unwrapped;
    bool failed; /* out of memory */
} tv_cells;

/* A space as the delimiter stands for any run of blanks. False when out of memory. */
bool tv_cells_split(tv_cells *cells, tv_span line, char delimiter);
void tv_cells_free(tv_cells *cells);

/* Empty past the end of the row. */
static inline tv_span tv_cell(const tv_cells *cells, size_t column) {
    return column < cells->count ? cells->cell[column] : (tv_span){"", 0};
}

/* The count without the empty cells at the end. */
size_t tv_cells_filled(const tv_cells *cells);
