/* The first lines of a table, cut into cells, with its header and its body found. */
#pragma once

#include "client/reader/record/options.h"
#include "client/reader/text/names.h"
#include "proto/table/cells.h"
#include "proto/table/lines.h"
#include "proto/table/number.h"

#include <stdint.h>

typedef enum {
    TV_HOLDS_NOTHING,
    TV_HOLDS_TEXT,
    TV_HOLDS_CLOCK,
    TV_HOLDS_NUMBER, /* 20240102 too */
    TV_HOLDS_DATE,
    TV_HOLDS_COUNT,
} tv_content;

tv_content tv_cell_content(tv_span cell);

typedef struct {
    tv_cells cells;
    uint64_t line;
    bool conforms; /* it begins as the rows of data do */
} tv_grid_row;

typedef struct {
    tv_content content; /* of most of its cells */
    size_t marks[TV_MARK_COUNT];
    tv_span title; /* empty without a header */
    tv_heading name;
} tv_grid_column;

typedef struct {
    char delimiter;
    char decimal;      /* the likelier, until the columns are chosen */
    tv_grid_row *rows; /* no blank ones */
    size_t row_count;
    tv_grid_column *columns;
    size_t column_count;
    size_t anchor;             /* the column that tells data from other rows */
    const tv_grid_row *header; /* or NULL */
    size_t first_data;         /* in `rows` */
    size_t *body;              /* the conforming rows from there on: at least one */
    size_t body_count;
} tv_cell_grid;

void tv_grid_free(tv_cell_grid *grid);

/* `row` counts within the body. */
static inline tv_span tv_grid_cell(const tv_cell_grid *grid, size_t row, size_t column) {
    return tv_cell(&grid->rows[grid->body[row]].cells, column);
}
double tv_grid_number(const tv_cell_grid *grid, size_t row,
                      size_t column); /* NaN if there is none */

/* For each row of the body, the nearest earlier one with the same cells in those columns, or the
 * row itself. TV_NO_COLUMN is alike in all rows. The caller frees it; NULL when out of memory. */
size_t *tv_grid_chain(const tv_cell_grid *grid, const size_t *columns, size_t count);

/* For messages: "Adj Close" in quotation marks, or: column 6. */
typedef struct {
    char text[TV_EXCERPT_SIZE + 2];
} tv_label;
tv_label tv_grid_label(const tv_cell_grid *grid, size_t column);

/* The column that the user means by a name or a number. `flag` is for the error. */
bool tv_grid_find(const tv_cell_grid *grid, const char *flag, const char *wanted, size_t *column,
                  tv_error *error);
/* The first column whose name's key is one of the space-separated `keys`. */
size_t tv_grid_keyed(const tv_cell_grid *grid, const char *keys);
