/* Finds the column that says whose each row is. Missing one would mix several series into one. */
#include "client/reader/table/layout.h"

#include "proto/base/array.h"

#include <math.h>
#include <string.h>

enum { LOOK_BACK_ROWS = 600, NAMELESS_COLUMNS_MAX = 40 };
/* Rows of different symbols lie further apart in log price than this, and than this many of one
 * symbol's own steps. */
static const double APART_MIN = 0.01, APART_STEPS = 5;
static const double TWINS_APART_MIN = 0.005; /* at one and the same time */

static const char sides[] = "buy sell bid ask true false trade quote";

static double price_gap(const tv_grid *grid, size_t value, size_t a, size_t b) {
    return fabs(log(tv_grid_number(grid, a, value) / tv_grid_number(grid, b, value)));
}

static bool varies(const tv_grid *grid, size_t column) {
    for (size_t row = 1; row < grid->body_count; row++)
        if (!tv_span_equal(tv_grid_cell(grid, row, column), tv_grid_cell(grid, 0, column)))
            return true;
    return false;
}

static bool same_cells(const tv_grid *grid, size_t a, size_t b, const size_t *columns,
                       size_t count) {
    for (size_t i = 0; i < count; i++)
        if (columns[i] != TV_NO_COLUMN &&
            !tv_span_equal(tv_grid_cell(grid, a, columns[i]), tv_grid_cell(grid, b, columns[i])))
            return false;
    return true;
}

/* The nearest earlier row with the same cells in those columns; `row` itself if there is none. */
static size_t previous_alike(const tv_grid *grid, size_t row, const size_t *columns, size_t count) {
    for (size_t back = 1; back <= row && back <= LOOK_BACK_ROWS; back++)
        if (same_cells(grid, row, row - back, columns, count))
            return row - back;
    return row;
}

/* Whether the column's values part the rows into series, each smooth, that cover the same times. */
static bool parts_series(const tv_layout *layout, const tv_grid *grid, size_t column) {
    const size_t value = layout->series[0].value, time = layout->time.column;
    double within = 0, across = 0;
    size_t steps = 0, switches = 0, far = 0, overlaps = 0;
    for (size_t row = 1; row < grid->body_count; row++) {
        if (!tv_grid_cell(grid, row, column).size)
            return false;
        const size_t alike = previous_alike(grid, row, &column, 1);
        const double step = price_gap(grid, value, row, alike);
        const double gap = price_gap(grid, value, row, row - 1);
        if (alike != row && isfinite(step)) {
            within += step;
            steps++;
        }
        if (alike + 1 == row || !isfinite(gap))
            continue;
        across += gap;
        switches++;
        far += gap > APART_MIN;
        overlaps += alike != row ||
                    (time != TV_NO_COLUMN &&
                     (previous_alike(grid, row, &time, 1) != row ||
                      tv_span_equal(tv_grid_cell(grid, row, time), tv_grid_cell(grid, 0, time))));
    }
    return overlaps && 2 * steps >= grid->body_count && 10 * far >= 9 * switches &&
           across * (double)steps > APART_STEPS * within * (double)switches;
}

static bool is_side(tv_span cell) {
    char word[TV_HEADING_KEY_SIZE];
    tv_span_fold(cell, word, sizeof word);
    return tv_word_in(word, sides);
}

static bool holds_tickers(const tv_grid *grid, size_t column) {
    size_t tickers = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        const tv_span cell = tv_grid_cell(grid, row, column);
        tickers += tv_looks_like_ticker(cell) && !is_side(cell);
    }
    return 10 * tickers >= 9 * grid->body_count;
}

static bool is_free(const tv_layout *layout, size_t column) {
    return !tv_layout_is_time(layout, column) && column != layout->series[0].value &&
           column != layout->series[0].ask;
}

/* 0 unless its name says that it holds symbols; more for a plainer name. */
static unsigned rate_name(const tv_grid *grid, size_t place) {
    const tv_column *column = &grid->columns[place];
    const uint32_t words = column->name.words;
    const bool text = column->content == TV_HOLDS_TEXT;
    const bool code = column->content == TV_HOLDS_NUMBER && column->name.role == TV_MEANS_SYMBOL &&
                      column->name.exact && tv_span_is_digits(tv_grid_cell(grid, 0, place));
    if (!text && !code)
        return 0;
    if (words & TV_WORD_TICKER)
        return 6 + column->name.exact;
    if (text && (words & TV_WORD_INSTRUMENT) && column->name.exact && !(words & TV_WORD_GROUP))
        return 3U + holds_tickers(grid, place) + varies(grid, place);
    if (words & TV_WORD_INSTRUMENT)
        return (text ? holds_tickers(grid, place) : true) && varies(grid, place) ? 2 : 0;
    return text && (words & TV_WORD_GROUP) && column->name.exact && varies(grid, place);
}

static bool find_unnamed(tv_layout *layout, const tv_grid *grid, tv_error *error) {
    for (size_t i = 0; i < grid->column_count && i < NAMELESS_COLUMNS_MAX; i++) {
        const tv_column *column = &grid->columns[i];
        const bool text = column->content == TV_HOLDS_TEXT;
        const bool code = column->content == TV_HOLDS_NUMBER && i < layout->series[0].value &&
                          column->marks[TV_MARK_NONE] >= grid->body_count;
        if (!is_free(layout, i) || (!text && !code))
            continue;
        const bool tickers = text && holds_tickers(grid, i);
        const bool leads = !grid->header && i < layout->series[0].value &&
                           (i == 0 || tv_grid_cell(grid, 0, i).size > 1);
        const bool parts = parts_series(layout, grid, i);
        if ((tickers && (leads || parts)) || (text && parts && !grid->header)) {
            layout->symbol = i;
            return true;
        }
        if (parts)
            return TV_FAIL(error, TV_ERR_INVALID,
                           "ambiguous: %s seems to part the rows into several series; give "
                           "--symbol-column %zu if it does, or --symbol-column none",
                           tv_grid_label(grid, i).text, i + 1);
    }
    return true;
}

/* Whether many rows share a symbol and a time, and this column's few values tell them apart, as an
 * expiry or a share class does. So do the venues and sides of trades, but those agree on the price,
 * or say what they are. */
static bool tells_twins_apart(const tv_layout *layout, const tv_grid *grid, const size_t *twins,
                              size_t rows, size_t column) {
    const bool is_expiry = grid->columns[column].name.words & TV_WORD_EXPIRY;
    if (!is_expiry &&
        (grid->columns[column].content != TV_HOLDS_TEXT || is_side(tv_grid_cell(grid, 0, column))))
        return false;
    size_t pairs = 0, apart = 0, repeats = 0, far = 0;
    for (size_t row = 1; row < rows; row++) {
        pairs += twins[row] != row;
        apart += !same_cells(grid, row, twins[row], &column, 1);
        far += price_gap(grid, layout->series[0].value, row, twins[row]) > TWINS_APART_MIN;
    }
    if (3 * pairs < rows || 10 * apart < 9 * pairs || (!is_expiry && 10 * far < 9 * pairs))
        return false;
    for (size_t row = 1; row < rows; row++)
        repeats += previous_alike(grid, row, &column, 1) != row;
    return 2 * repeats >= rows;
}

static bool check_twins(const tv_layout *layout, const tv_grid *grid, tv_error *error) {
    if (layout->time.column == TV_NO_COLUMN)
        return true;
    const size_t key[] = {layout->time.column, layout->time.clock, layout->symbol};
    size_t twins[LOOK_BACK_ROWS];
    const size_t rows = grid->body_count < LOOK_BACK_ROWS ? grid->body_count : LOOK_BACK_ROWS;
    for (size_t row = 0; row < rows; row++)
        twins[row] = previous_alike(grid, row, key, TV_COUNT(key));
    for (size_t i = 0; i < grid->column_count && i < NAMELESS_COLUMNS_MAX; i++) {
        if (is_free(layout, i) && tells_twins_apart(layout, grid, twins, rows, i))
            return TV_FAIL(error, TV_ERR_INVALID,
                           "ambiguous: %s seems to part rows of one symbol and time into several "
                           "series; split the file by it, or name the symbols' column, or none, "
                           "with --symbol-column",
                           tv_grid_label(grid, i).text);
    }
    return true;
}

bool tv_layout_find_symbols(tv_layout *layout, const tv_grid *grid, tv_context *context,
                            tv_error *error) {
    const char *wanted = context->choices.text.symbol_column;
    if (wanted && strcmp(wanted, "none") == 0)
        return true;
    unsigned best = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        const unsigned rating = is_free(layout, i) ? rate_name(grid, i) : 0;
        if (rating > best) {
            best = rating;
            layout->symbol = i;
        }
    }
    if (wanted && !tv_grid_find(grid, "--symbol-column", wanted, &layout->symbol, error))
        return false;
    if (layout->series_count > 1)
        return layout->symbol == TV_NO_COLUMN ||
               TV_FAIL(error, TV_ERR_INVALID,
                       "ambiguous: %s holds symbols, and several columns could be the price; "
                       "choose one with --price-column",
                       tv_grid_label(grid, layout->symbol).text);
    if (wanted || layout->kind == TV_TICK_OPTION)
        return true;
    return (layout->symbol != TV_NO_COLUMN || find_unnamed(layout, grid, error)) &&
           check_twins(layout, grid, error);
}
