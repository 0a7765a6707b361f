#include "client/reader/table/grid.h"

#include "proto/base/words.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LISTED_SIZE = 300 };

tv_content tv_cell_content(tv_span cell) {
    tv_date date;
    tv_daytime clock;
    if (tv_is_missing(cell))
        return TV_HOLDS_NOTHING;
    if (tv_span_is_digits(cell))
        return TV_HOLDS_NUMBER;
    if (tv_date_scan(cell, &date))
        return TV_HOLDS_DATE;
    if (tv_number_mark(cell) != TV_MARK_NOT_A_NUMBER)
        return TV_HOLDS_NUMBER;
    return tv_daytime_read(cell, 0, &clock) ? TV_HOLDS_CLOCK : TV_HOLDS_TEXT;
}

/* How many cells are numbers or times, counting no further than 2. */
void tv_grid_free(tv_cell_grid *grid) {
    for (size_t i = 0; grid->rows && i <= grid->row_count; i++)
        tv_cells_free(&grid->rows[i].cells);
    free(grid->rows);
    free(grid->body);
    free(grid->columns);
}

double tv_grid_number(const tv_cell_grid *grid, size_t row, size_t column) {
    const tv_span cell = tv_grid_cell(grid, row, column);
    tv_number number;
    return tv_number_read(cell, grid->decimal, &number) ||
                   tv_number_read(cell, grid->decimal == '.' ? ',' : '.', &number)
               ? number.value
               : NAN;
}

size_t *tv_grid_chain(const tv_cell_grid *grid, const size_t *columns, size_t count) {
    const size_t slot_count = 2 * grid->body_count;
    size_t *previous = calloc(grid->body_count, sizeof *previous);
    struct {
        uint64_t hash;
        size_t latest; /* the row, plus one */
    } *slots = calloc(slot_count, sizeof *slots);
    for (size_t row = 0; previous && slots && row < grid->body_count; row++) {
        uint64_t hash = 0;
        for (size_t i = 0; i < count; i++)
            hash = tv_span_hash(tv_grid_cell(grid, row, columns[i]), hash + 1);
        size_t at = hash % slot_count;
        while (slots[at].latest && slots[at].hash != hash)
            at = (at + 1) % slot_count;
        previous[row] = slots[at].latest ? slots[at].latest - 1 : row;
        slots[at].hash = hash;
        slots[at].latest = row + 1;
    }
    if (!slots) {
        free(previous);
        return NULL;
    }
    free(slots);
    return previous;
}

tv_label tv_grid_label(const tv_cell_grid *grid, size_t column) {
    tv_label label;
    const tv_span title = grid->columns[column].title;
    if (title.size)
        snprintf(label.text, sizeof label.text, "\"%s\"", tv_span_excerpt(title).text);
    else
        snprintf(label.text, sizeof label.text, "column %zu", column + 1);
    return label;
}

size_t tv_grid_keyed(const tv_cell_grid *grid, const char *keys) {
    for (size_t i = 0; i < grid->column_count; i++)
        if (tv_word_in(grid->columns[i].name.key, keys))
            return i;
    return TV_NO_COLUMN;
}

bool tv_grid_find(const tv_cell_grid *grid, const char *flag, const char *wanted, size_t *column,
                  tv_error *error) {
    for (*column = 0; *column < grid->column_count; ++*column)
        if (*wanted && tv_span_equal(grid->columns[*column].title, tv_span_of(wanted)))
            return true;
    uint64_t number;
    if (tv_parse_count(wanted, &number) && number >= 1 && number <= grid->column_count)
        *column = (size_t)number - 1;
    else
        *column = tv_grid_keyed(grid, tv_heading_read(tv_span_of(wanted)).key);
    if (*column != TV_NO_COLUMN)
        return true;
    char listed[LISTED_SIZE] = "";
    for (size_t i = 0, length = 0; grid->header && i < grid->column_count && length < sizeof listed;
         i++)
        length += (size_t)snprintf(listed + length, sizeof listed - length, ", %s",
                                   tv_grid_label(grid, i).text);
    return TV_FAIL(error, TV_ERR_INVALID, "%s: no column is \"%s\"; the choices are 1 to %zu%s",
                   flag, tv_span_excerpt(tv_span_of(wanted)).text, grid->column_count, listed);
}
