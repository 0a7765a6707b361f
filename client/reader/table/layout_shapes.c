#include "client/reader/table/layout_shapes.h"

#include "client/reader/table/shape.h"

#include <math.h>
#include <string.h>

enum { SHAPED_MAX = 32 };

/* A ticker may be spelled as a word: CAP, ID. */
static bool is_no_price(const tv_grid_column *column) {
    const tv_heading *name = &column->name;
    return name->role >= TV_MEANS_NO_PRICE && name->role != TV_MEANS_SYMBOL &&
           (name->exact || !tv_looks_like_ticker(column->title));
}

/* Among several symbols, one may have no values until later. */
static bool starts_late(const tv_value_search *s, size_t place) {
    const tv_grid_column *column = &s->grid->columns[place];
    return s->count > 0 && tv_looks_like_ticker(column->title) &&
           column->name.role == TV_MEANS_UNKNOWN && !strstr(column->name.key, "flag") &&
           !tv_holds_values(s->grid, place);
}

static void collect_unnamed(tv_value_search *s) {
    const tv_cell_grid *grid = s->grid;
    s->count = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        const tv_grid_column *column = &grid->columns[i];
        const bool row_names = grid->header && !column->title.size && i < s->layout->time.column;
        if (!tv_layout_is_time(s->layout, i) && !row_names && !is_no_price(column) &&
            (column->content == TV_HOLDS_NUMBER || starts_late(s, i)))
            s->found[s->count++] = i;
    }
}

/* Even a coin's returns are under 15% on average. */
static bool are_percentages(const tv_cell_grid *grid, size_t column) {
    size_t large = 0;
    for (size_t row = 0; row < grid->body_count; row++)
        large += fabs(tv_grid_number(grid, row, column)) > 0.15;
    return 2 * large > grid->body_count;
}

static bool take_lone_column(tv_value_search *s) {
    const size_t column = s->found[0];
    if (s->context->choices.return_unit)
        s->layout->kind = TV_TICK_RETURN;
    else if (tv_shape_is_returns(s->grid, column) && !tv_shape_is_marked_by_sign(s->grid, column))
        return TV_FAIL(s->error, TV_ERR_INVALID,
                       "ambiguous: %s keeps changing sign, as returns do; give --return-column %zu "
                       "--return-unit %s, or for prices --price-column %zu --set changes=absolute",
                       tv_grid_label(s->grid, column).text, column + 1,
                       are_percentages(s->grid, column) ? "simple-percent (or percent, of logs)"
                                                        : "log (or simple)",
                       column + 1);
    s->count = 1;
    return tv_take_one(s, column, TV_NO_COLUMN);
}

static bool take_quote(tv_value_search *s, size_t a, size_t b) {
    const bool bid_first = tv_shape_is_quote(s->grid, a, b);
    s->layout->kind = TV_TICK_QUOTE;
    s->count = 1;
    return tv_take_one(s, bid_first ? a : b, bid_first ? b : a);
}

static bool is_quote(const tv_value_search *s, size_t a, size_t b) {
    return b == a + 1 && (tv_shape_is_quote(s->grid, a, b) || tv_shape_is_quote(s->grid, b, a));
}

static bool find_without_header(tv_value_search *s) {
    size_t prices[SHAPED_MAX];
    memcpy(prices, s->found, s->count * sizeof *prices);
    const size_t count = tv_shape_keep_prices(s->grid, prices, s->count);
    /* One row cannot tell a price from a size, unless only one of them has decimals. */
    if (count == 1 && (s->grid->body_count > 1 || prices[0] == s->found[0]))
        return tv_take_one(s, prices[0], TV_NO_COLUMN);
    if (count == 2 && is_quote(s, prices[0], prices[1]))
        return take_quote(s, prices[0], prices[1]);
    if (count == 3 && is_quote(s, prices[1], prices[2]) && !is_quote(s, prices[0], prices[2]) &&
        !tv_shape_is_quote(s->grid, prices[0], prices[1]))
        return tv_take_one(s, prices[0], TV_NO_COLUMN);
    if (count > 1) {
        memcpy(s->found, prices, count * sizeof *prices);
        s->count = count;
    }
    return tv_refuse_to_choose(s);
}

/* A column in percent is a return if it is named as a change, or if it keeps changing sign. */
static size_t find_percent_changes(const tv_value_search *s) {
    const tv_cell_grid *grid = s->grid;
    for (size_t i = 0; i < grid->column_count && s->count <= 1; i++) {
        const tv_span last = tv_grid_cell(grid, grid->body_count - 1, i);
        if (grid->columns[i].content == TV_HOLDS_NUMBER && memchr(last.at, '%', last.size) &&
            (s->count ? i == s->found[0] && tv_shape_is_returns(grid, i)
                      : (grid->columns[i].name.words & TV_WORD_CHANGE) != 0))
            return i;
    }
    return TV_NO_COLUMN;
}

static bool take_bar(tv_value_search *s, const tv_bar_columns *bar) {
    if (bar->ends_in_doubt) {
        s->found[0] = bar->open;
        s->found[1] = bar->close;
        s->count = 2;
        return tv_refuse_to_choose(s);
    }
    s->count = 1;
    return tv_take_one(s, bar->adjusted != TV_NO_COLUMN ? bar->adjusted : bar->close, TV_NO_COLUMN);
}

bool tv_find_by_shape(tv_value_search *s) {
    collect_unnamed(s);
    const size_t changes = find_percent_changes(s);
    if (changes != TV_NO_COLUMN) {
        s->layout->kind = TV_TICK_RETURN;
        return tv_take_one(s, changes, TV_NO_COLUMN);
    }
    if (!s->count)
        return TV_FAIL(s->error, TV_ERR_INVALID,
                       "no column holds prices, quotes or returns: name one with --price-column");
    if (s->count == 1)
        return take_lone_column(s);
    size_t unknown = 0;
    for (size_t i = 0; i < s->count; i++)
        unknown += s->grid->columns[s->found[i]].name.role != TV_MEANS_OTHER_PRICE;
    if (s->grid->header && unknown > 1 && tv_are_symbols(s)) {
        if (tv_shape_is_returns(s->grid, s->found[0]) && !s->context->choices.return_unit)
            return TV_FAIL(s->error, TV_ERR_INVALID,
                           "ambiguous: the columns keep changing sign, as returns do; if they are, "
                           "give --return-unit log, percent, simple or simple-percent");
        s->layout->kind = s->context->choices.return_unit ? TV_TICK_RETURN : TV_TICK_PRICE;
        return tv_take_candidates(s, TV_ANY_NAMES);
    }
    if (s->count > SHAPED_MAX || !unknown)
        return tv_refuse_to_choose(s);
    tv_bar_columns bar;
    if (tv_shape_find_bar(s->grid, s->layout->time.column, s->found, s->count, &bar))
        return take_bar(s, &bar);
    return s->grid->header ? tv_take_candidates(s, TV_ANY_NAMES) : find_without_header(s);
}
