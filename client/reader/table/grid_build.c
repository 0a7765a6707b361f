#include "client/reader/table/grid_build.h"

#include "client/reader/table/header.h"

#include <stdlib.h>
#include <string.h>

enum { DELIMITER_LINES = 400, COLUMNS_MAX = 100000 };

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

static bool cut_rows(tv_cell_grid *grid, const tv_line *lines, size_t count, tv_error *error) {
    grid->rows = calloc(count + 1, sizeof *grid->rows);
    grid->body = calloc(count + 1, sizeof *grid->body);
    if (!grid->rows || !grid->body)
        return TV_FAIL_MEMORY(error);
    for (size_t i = 0, too_wide = 0; i < count; i++) {
        tv_grid_row *row = &grid->rows[grid->row_count];
        row->line = lines[i].number;
        if (!tv_cells_split(&row->cells, lines[i].text, grid->delimiter))
            return TV_FAIL_MEMORY(error);
        const size_t filled = tv_cells_filled(&row->cells);
        grid->row_count += filled > 0;
        if (filled > COLUMNS_MAX && 2 * ++too_wide > count)
            return TV_FAIL(error, TV_ERR_LIMIT,
                           "a table has at most %d columns: split it, or write a row for each "
                           "symbol and time",
                           COLUMNS_MAX);
        if (filled > grid->column_count && filled <= COLUMNS_MAX)
            grid->column_count = filled;
    }
    grid->columns = calloc(grid->column_count + 1, sizeof *grid->columns);
    return grid->columns || TV_FAIL_MEMORY(error);
}

/* Marks the rows that hold at least that many figures, and counts them. */
static size_t mark_busy_rows(tv_cell_grid *grid, size_t figures, int64_t header_line) {
    size_t count = 0;
    for (size_t i = 0; i < grid->row_count; i++) {
        tv_grid_row *row = &grid->rows[i];
        row->conforms = (int64_t)row->line > header_line && count_figures(&row->cells) >= figures;
        count += row->conforms;
    }
    return count;
}

static void survey_column(tv_cell_grid *grid, size_t place) {
    tv_grid_column *column = &grid->columns[place];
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
static size_t find_anchor(const tv_cell_grid *grid, size_t busy) {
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

static bool find_body(tv_cell_grid *grid, const tv_choices *choices) {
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

static char likelier_decimal(const tv_cell_grid *grid) {
    size_t points = 0, commas = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        points += grid->columns[i].marks[TV_MARK_POINT];
        commas += grid->columns[i].marks[TV_MARK_COMMA];
    }
    return commas > points || (commas == points && grid->delimiter == ';') ? ',' : '.';
}

bool tv_grid_build(tv_cell_grid *grid, const tv_line *lines, size_t count,
                   const tv_choices *choices, tv_error *error) {
    *grid = (tv_cell_grid){.delimiter = choices->delimiter};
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
