#include "client/reader/table/grid.h"

#include "client/reader/table/header.h"
#include "proto/base/words.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DELIMITER_LINES = 400, COLUMNS_MAX = 100000, LISTED_SIZE = 300 };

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
static size_t count_figures(const tv_cells *cells) {
    size_t count = 0;
    for (size_t i = 0; i < cells->count && count < 2; i++)
        count += tv_cell_content(cells->cell[i]) >= TV_HOLDS_CLOCK;
    return count;
}

/* The delimiter that gives most lines two figures. The commas of 1,5;2,5 and the space in a date
 * can give figures too, so those two come last and must do better. */
static char find_delimiter(const tv_line *lines, size_t count) {
    tv_cells cells = {0};
    char best = ',';
    size_t best_score = 0;
    for (const char *delimiter = "\t;|, "; *delimiter; delimiter++) {
        size_t score = 0;
        for (size_t i = 0; i < count && i < DELIMITER_LINES; i++)
            if (memchr(lines[i].text.at, *delimiter, lines[i].text.size) &&
                tv_cells_split(&cells, lines[i].text, *delimiter) && cells.count > 1)
                score += count_figures(&cells);
        if (score > (*delimiter == ' ' ? 3 * best_score : best_score + best_score / 4)) {
            best = *delimiter;
            best_score = score;
        }
    }
    tv_cells_free(&cells);
    return best;
}

static bool cut_rows(tv_grid *grid, const tv_line *lines, size_t count, tv_error *error) {
    grid->rows = calloc(count + 1, sizeof *grid->rows);
    grid->body = calloc(count + 1, sizeof *grid->body);
    if (!grid->rows || !grid->body)
        return TV_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        tv_grid_row *row = &grid->rows[grid->row_count];
        row->line = lines[i].number;
        if (!tv_cells_split(&row->cells, lines[i].text, grid->delimiter))
            return TV_FAIL_MEMORY(error);
        const size_t filled = tv_cells_filled(&row->cells);
        grid->row_count += filled > 0;
        if (filled > grid->column_count && filled <= COLUMNS_MAX)
            grid->column_count = filled;
    }
    grid->columns = calloc(grid->column_count + 1, sizeof *grid->columns);
    return grid->columns || TV_FAIL_MEMORY(error);
}

/* Marks the rows that hold at least that many figures, and counts them. */
static size_t mark_busy_rows(tv_grid *grid, size_t figures, int64_t header_line) {
    size_t count = 0;
    for (size_t i = 0; i < grid->row_count; i++) {
        tv_grid_row *row = &grid->rows[i];
        row->conforms = (int64_t)row->line > header_line && count_figures(&row->cells) >= figures;
        count += row->conforms;
    }
    return count;
}

static void survey_column(tv_grid *grid, size_t place) {
    tv_column *column = &grid->columns[place];
    size_t counts[TV_HOLDS_COUNT] = {0};
    for (size_t i = 0; i < grid->row_count; i++) {
        if (!grid->rows[i].conforms)
            continue;
        const tv_span cell = tv_cell(&grid->rows[i].cells, place);
        const tv_content content = tv_cell_content(cell);
        counts[content] += content != TV_HOLDS_NOTHING;
        if (content == TV_HOLDS_NUMBER)
            column->marks[tv_number_mark(cell)]++;
    }
    for (tv_content content = TV_HOLDS_TEXT; content < TV_HOLDS_COUNT; content++)
        if (counts[content] && counts[content] >= counts[column->content])
            column->content = content;
}

/* The first column of dates that is mostly filled, else the first such column of numbers. */
static size_t find_anchor(const tv_grid *grid, size_t busy) {
    for (tv_content content = TV_HOLDS_DATE; content >= TV_HOLDS_CLOCK; content--)
        for (size_t place = 0; place < grid->column_count; place++) {
            size_t count = 0;
            for (size_t i = 0; grid->columns[place].content == content && i < grid->row_count; i++)
                count += grid->rows[i].conforms &&
                         tv_cell_content(tv_cell(&grid->rows[i].cells, place)) == content;
            if (2 * count >= busy)
                return place;
        }
    return TV_NO_COLUMN;
}

static bool find_body(tv_grid *grid, const tv_choices *choices) {
    size_t busy = mark_busy_rows(grid, 2, choices->header_line);
    if (!busy)
        busy = mark_busy_rows(grid, 1, choices->header_line);
    for (size_t place = 0; place < grid->column_count; place++)
        survey_column(grid, place);
    if (!busy || (grid->anchor = find_anchor(grid, busy)) == TV_NO_COLUMN)
        return false;
    for (size_t i = 0; i < grid->row_count; i++)
        grid->rows[i].conforms = tv_cell_content(tv_cell(&grid->rows[i].cells, grid->anchor)) ==
                                 grid->columns[grid->anchor].content;
    tv_header_find(grid, choices->header_line);
    for (size_t i = grid->first_data; i < grid->row_count; i++)
        if (grid->rows[i].conforms)
            grid->body[grid->body_count++] = i;
    return grid->body_count > 0;
}

static char likelier_decimal(const tv_grid *grid) {
    size_t points = 0, commas = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        points += grid->columns[i].marks[TV_MARK_POINT];
        commas += grid->columns[i].marks[TV_MARK_COMMA];
    }
    return commas > points || (commas == points && grid->delimiter == ';') ? ',' : '.';
}

bool tv_grid_build(tv_grid *grid, const tv_line *lines, size_t count, const tv_choices *choices,
                   tv_error *error) {
    *grid = (tv_grid){.delimiter = choices->delimiter};
    if (!grid->delimiter)
        grid->delimiter = find_delimiter(lines, count);
    if (!cut_rows(grid, lines, count, error))
        return false;
    if (!find_body(grid, choices))
        return TV_FAIL(error, TV_ERR_NOT_FOUND,
                       "no row holds a time and a number; the first line is \"%s\"",
                       tv_span_excerpt(count ? lines[0].text : tv_span_of("")).text);
    if (choices->header_line > 0 && !grid->header)
        return TV_FAIL(error, TV_ERR_INVALID, "--header-line: line %s is blank",
                       choices->text.header_line);
    grid->decimal = (char)(choices->decimal ? choices->decimal : likelier_decimal(grid));
    return true;
}

void tv_grid_free(tv_grid *grid) {
    for (size_t i = 0; grid->rows && i <= grid->row_count; i++)
        tv_cells_free(&grid->rows[i].cells);
    free(grid->rows);
    free(grid->body);
    free(grid->columns);
}

double tv_grid_number(const tv_grid *grid, size_t row, size_t column) {
    const tv_span cell = tv_grid_cell(grid, row, column);
    tv_number number;
    return tv_number_read(cell, grid->decimal, &number) ||
                   tv_number_read(cell, grid->decimal == '.' ? ',' : '.', &number)
               ? number.value
               : NAN;
}

size_t *tv_grid_chain(const tv_grid *grid, const size_t *columns, size_t count) {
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

tv_label tv_grid_label(const tv_grid *grid, size_t column) {
    tv_label label;
    const tv_span title = grid->columns[column].title;
    if (title.size)
        snprintf(label.text, sizeof label.text, "\"%s\"", tv_span_excerpt(title).text);
    else
        snprintf(label.text, sizeof label.text, "column %zu", column + 1);
    return label;
}

size_t tv_grid_keyed(const tv_grid *grid, const char *keys) {
    for (size_t i = 0; i < grid->column_count; i++)
        if (tv_word_in(grid->columns[i].name.key, keys))
            return i;
    return TV_NO_COLUMN;
}

bool tv_grid_find(const tv_grid *grid, const char *flag, const char *wanted, size_t *column,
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
