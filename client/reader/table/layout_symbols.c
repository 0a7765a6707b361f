#include "client/reader/table/layout_symbols.h"

#include "client/reader/table/layout_series.h"

#include <math.h>
#include <string.h>

enum { LOOK_BACK_ROWS = 600, NAMELESS_COLUMNS_MAX = 40 };
/* Rows of different symbols lie further apart in log price than this, and than this many of one
 * symbol's own steps. */
static const double APART_MIN = 0.01, APART_STEPS = 5;
/* Two expiries of a future lie nearer. So do the two sides of a spread, but those go by a letter or
 * a word, and not by a ticker of some length. */
static const double TICKERS_APART_MIN = 0.002;
enum { TICKER_SIZE_MIN = 4 };

static double price_distance(const tv_cell_grid *grid, size_t value, size_t a, size_t b) {
    return fabs(log(tv_grid_number(grid, a, value) / tv_grid_number(grid, b, value)));
}

static bool varies(const tv_cell_grid *grid, size_t column) {
    for (size_t row = 1; row < grid->body_count; row++)
        if (!tv_span_equal(tv_grid_cell(grid, row, column), tv_grid_cell(grid, 0, column)))
            return true;
    return false;
}

/* The nearest earlier row with the same cell in that column; `row` itself if there is none. */
static size_t previous_alike(const tv_cell_grid *grid, size_t row, size_t column) {
    for (size_t back = 1; back <= row && back <= LOOK_BACK_ROWS; back++)
        if (tv_span_equal(tv_grid_cell(grid, row, column), tv_grid_cell(grid, row - back, column)))
            return row - back;
    return row;
}

/* Whether the column's values part the rows into series, each smooth, that cover the same times. */
static bool parts_series(const tv_layout *layout, const tv_cell_grid *grid, size_t column,
                         double apart_min) {
    const size_t value = layout->series[0].value, time = layout->time.column;
    double within = 0, across = 0;
    size_t steps = 0, switches = 0, far = 0, overlaps = 0;
    for (size_t row = 1; row < grid->body_count; row++) {
        if (!tv_grid_cell(grid, row, column).size)
            return false;
        const size_t alike = previous_alike(grid, row, column);
        const double step = price_distance(grid, value, row, alike);
        const double distance = price_distance(grid, value, row, row - 1);
        if (alike != row && isfinite(step)) {
            within += step;
            steps++;
        }
        if (alike + 1 == row || !isfinite(distance))
            continue;
        across += distance;
        switches++;
        far += distance > apart_min;
        overlaps += alike != row ||
                    (time != TV_NO_COLUMN &&
                     (previous_alike(grid, row, time) != row ||
                      tv_span_equal(tv_grid_cell(grid, row, time), tv_grid_cell(grid, 0, time))));
    }
    return overlaps && 2 * steps >= grid->body_count && 10 * far >= 9 * switches &&
           across * (double)steps > APART_STEPS * within * (double)switches;
}

static bool holds_tickers(const tv_cell_grid *grid, size_t column) {
    size_t tickers = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        const tv_span cell = tv_grid_cell(grid, row, column);
        tickers += tv_looks_like_ticker(cell) && !tv_is_side(cell);
    }
    return 10 * tickers >= 9 * grid->body_count;
}

/* 0 unless its name says that it holds symbols; more for a plainer name. */
static unsigned rate_name(const tv_cell_grid *grid, size_t place) {
    const tv_grid_column *column = &grid->columns[place];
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

static bool find_unnamed(tv_layout *layout, const tv_cell_grid *grid, tv_error *error) {
    for (size_t i = 0; i < grid->column_count && i < NAMELESS_COLUMNS_MAX; i++) {
        const tv_grid_column *column = &grid->columns[i];
        const bool text = column->content == TV_HOLDS_TEXT;
        const bool code = column->content == TV_HOLDS_NUMBER && i < layout->series[0].value &&
                          column->marks[TV_MARK_NONE] >= grid->body_count;
        if (!tv_layout_is_free(layout, i) || (!text && !code))
            continue;
        const bool tickers = text && holds_tickers(grid, i);
        const bool leads = !grid->header && i < layout->series[0].value &&
                           (i == 0 || tv_grid_cell(grid, 0, i).size > 1);
        const bool spelled = tickers && tv_grid_cell(grid, 0, i).size >= TICKER_SIZE_MIN;
        const bool parts = parts_series(layout, grid, i, spelled ? TICKERS_APART_MIN : APART_MIN);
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

size_t tv_layout_named_symbol(const tv_layout *layout, const tv_cell_grid *grid) {
    size_t symbol = TV_NO_COLUMN;
    unsigned best = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        const unsigned rating = tv_layout_is_free(layout, i) ? rate_name(grid, i) : 0;
        if (rating > best) {
            best = rating;
            symbol = i;
        }
    }
    return symbol;
}

/* One column, or two with a comma between them. */
static bool take_chosen(tv_layout *layout, const tv_cell_grid *grid, const char *wanted,
                        tv_error *error) {
    static const char flag[] = "--symbol-column";
    const char *comma = strchr(wanted, ',');
    if (tv_grid_find(grid, flag, wanted, &layout->symbol, error))
        return true;
    return comma &&
           tv_grid_find(grid, flag,
                        tv_span_excerpt((tv_span){wanted, (size_t)(comma - wanted)}).text,
                        &layout->symbol, error) &&
           tv_grid_find(grid, flag, comma + 1, &layout->subsymbol, error);
}

bool tv_layout_find_symbols(tv_layout *layout, const tv_cell_grid *grid, tv_context *context,
                            tv_error *error) {
    const char *wanted = context->choices.text.symbol_column;
    if (wanted && strcmp(wanted, "none") == 0)
        return true;
    layout->symbol = tv_layout_named_symbol(layout, grid);
    if (wanted && !take_chosen(layout, grid, wanted, error))
        return false;
    if (layout->series_count > 1)
        return layout->symbol == TV_NO_COLUMN ||
               TV_FAIL(error, TV_ERR_INVALID,
                       "ambiguous: %s holds symbols, and several columns could be the price; "
                       "choose one with --price-column",
                       tv_grid_label(grid, layout->symbol).text);
    if (wanted || layout->kind == TV_TICK_OPTION || layout->selection.unseen)
        return true;
    return (layout->symbol != TV_NO_COLUMN || find_unnamed(layout, grid, error)) &&
           (layout->time.column == TV_NO_COLUMN ||
            tv_layout_check_one_series(layout, grid, &context->choices.text, error));
}
