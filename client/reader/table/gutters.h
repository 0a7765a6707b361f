/* A table of fixed width: its columns are told by where they stand, since a name may hold a space
 * and a cell may be empty. */
#pragma once

#include "client/reader/table/grid.h"

/* Starts zeroed, which is no such table. */
typedef struct {
    tv_bytes places; /* the runs of characters that are blank in every row */
    tv_bytes line;
} tv_gutters;

/* For a grid that spaces divide, and the lines that it was built from. Finds none unless the rows
 * differ from the header in their number of words, and are aligned. */
void tv_gutters_find(tv_gutters *gutters, const tv_cell_grid *grid, const tv_line *lines,
                     size_t count);
void tv_gutters_free(tv_gutters *gutters);

/* The line with a tab in each gutter, until the next call. One that is not aligned stays whole. */
tv_span tv_gutters_cut(tv_gutters *gutters, tv_span line);
