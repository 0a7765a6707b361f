/* Finds a table's prices, quotes or returns: by the user's word, by name, or else by shape. */
#include "client/reader/table/value_search.h"

#include "client/reader/table/header.h"
#include "client/reader/table/staleness.h"
#include "proto/symbol.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LISTED_MAX = 5 };

bool tv_holds_values(const tv_grid *grid, size_t column) {
    for (size_t row = 0; row < grid->body_count; row++)
        if (!tv_is_missing(tv_grid_cell(grid, row, column)) &&
            tv_grid_number(grid, row, column) != 0)
            return true;
    return false;
}

static bool has_role(const tv_value_search *s, size_t place, tv_meaning role, tv_name_round round) {
    const tv_column *column = &s->grid->columns[place];
    if (column->name.role != role || tv_layout_is_time(s->layout, place) ||
        column->content == TV_HOLDS_DATE || column->content == TV_HOLDS_CLOCK)
        return false;
    if (round == TV_EVEN_EMPTY)
        return column->name.exact;
    return (column->name.exact || (round == TV_ANY_NAMES && column->content == TV_HOLDS_NUMBER)) &&
           tv_holds_values(s->grid, place);
}

/* The symbol that a column stands for, if it is one of several. */
static tv_span symbol_of(const tv_value_search *s, size_t column) {
    const tv_column *own = &s->grid->columns[column];
    const tv_span listed = tv_header_symbol_at(s->symbol_row, column);
    if (listed.size)
        return listed;
    return own->name.rest.size && own->name.role ? own->name.rest : own->title;
}

static bool same_cells(const tv_grid *grid, size_t a, size_t b) {
    for (size_t row = 0; row < grid->body_count; row++)
        if (!tv_span_equal(tv_grid_cell(grid, row, a), tv_grid_cell(grid, row, b)))
            return false;
    return true;
}

static bool collect(tv_value_search *s, tv_meaning role, tv_name_round round) {
    s->count = 0;
    for (size_t i = 0; i < s->grid->column_count; i++)
        if (has_role(s, i, role, round) &&
            !(s->count && !s->symbol_row && s->grid->columns[i].name.exact &&
              s->grid->body_count > 2 && same_cells(s->grid, s->found[0], i)))
            s->found[s->count++] = i;
    return s->count > 0;
}

/* Where several series are pasted side by side, each has its own dates on its left. */
static size_t time_for(const tv_value_search *s, size_t column) {
    const tv_column *columns = s->grid->columns;
    const size_t usual = s->layout->time.column;
    if (s->layout->time.form != TV_TIME_DATES || s->count < 2)
        return usual;
    for (size_t i = column; i-- > s->found[0];)
        if (columns[i].content == TV_HOLDS_DATE && columns[usual].content == TV_HOLDS_DATE)
            return i;
    for (size_t i = s->found[0]; i-- > 0 && usual > s->found[0];)
        if (columns[i].content == TV_HOLDS_DATE)
            return i;
    return usual;
}

static bool add_series(tv_value_search *s, size_t value, size_t ask, tv_span symbol) {
    tv_series *series = &s->layout->series[s->layout->series_count++];
    *series = (tv_series){
        .time = time_for(s, value), .value = value, .ask = ask, .symbol = s->context->unnamed};
    for (size_t i = 0; i < TV_PART_COUNT; i++)
        series->part[i] = TV_NO_COLUMN;
    if (!symbol.size)
        return true;
    const char *fault = tv_symbol_fault(symbol.at, symbol.size);
    if (fault)
        return TV_FAIL(s->error, TV_ERR_INVALID,
                       "%s cannot name a symbol (%s): give --price-column",
                       tv_grid_label(s->grid, value).text, fault);
    return tv_symbols_add(&s->context->symbols, symbol, &series->symbol) ||
           TV_FAIL_MEMORY(s->error);
}

bool tv_take_one(tv_value_search *s, size_t value, size_t ask) {
    return add_series(s, value, ask, s->labelled ? symbol_of(s, value) : tv_span_of(""));
}

bool tv_refuse_to_choose(const tv_value_search *s) {
    char listed[LISTED_MAX * (sizeof(tv_label) + 2) + 8] = "";
    for (size_t i = 0, length = 0; i < s->count && i <= LISTED_MAX; i++)
        length +=
            (size_t)snprintf(listed + length, sizeof listed - length, "%s%.40s", i ? ", " : "",
                             i < LISTED_MAX ? tv_grid_label(s->grid, s->found[i]).text : "...");
    static const char *const flags[] = {"--price-column", "--bid-column and --ask-column",
                                        "--return-column"};
    return TV_FAIL(s->error, TV_ERR_INVALID,
                   "ambiguous: several columns could be the %s (%s); choose with %s, by name or "
                   "number%s",
                   s->layout->kind == TV_TICK_RETURN ? "return" : "price", listed,
                   flags[s->layout->kind],
                   s->grid->header ? ", or give --wide if each is a symbol" : "");
}

bool tv_are_symbols(const tv_value_search *s) {
    bool any_long = false;
    for (size_t i = 0; i < s->count; i++) {
        const tv_span symbol = symbol_of(s, s->found[i]);
        const tv_heading *name = &s->grid->columns[s->found[i]].name;
        const bool other_currency = name->rest.size && name->exact && !s->symbol_row;
        if (!symbol.size || !(s->context->choices.text.wide || s->labelled ||
                              (tv_looks_like_ticker(symbol) && !other_currency)))
            return false;
        for (size_t j = 0; j < i; j++)
            if (tv_span_equal(symbol, symbol_of(s, s->found[j])))
                return false;
        any_long |= symbol.size > 2;
    }
    return any_long || s->context->choices.text.wide || s->symbol_row;
}

/* The ask that goes with a bid: the only one, or the one of the same symbol. */
static size_t ask_for(const tv_value_search *s, size_t bid, tv_name_round round) {
    if (s->layout->kind != TV_TICK_QUOTE)
        return TV_NO_COLUMN;
    for (size_t i = 0; i < s->grid->column_count; i++)
        if (has_role(s, i, TV_MEANS_ASK, round) &&
            (s->count == 1 || tv_span_equal(symbol_of(s, i), symbol_of(s, bid))))
            return i;
    return TV_NO_COLUMN;
}

/* Of the levels of an order book, bid_px_00 and bid_px_01, the best is the quote. */
static bool are_book_levels(const tv_value_search *s) {
    for (size_t i = 0; i < s->count; i++)
        if (!strpbrk(s->grid->columns[s->found[i]].name.key, "0123456789"))
            return false;
    return s->layout->kind == TV_TICK_QUOTE && s->grid->columns[s->found[0]].name.exact;
}

/* The highest bid or the lowest ask, in the first row that has any. */
static size_t best_level(const tv_value_search *s, tv_meaning side, tv_name_round round) {
    size_t best = TV_NO_COLUMN, first = TV_NO_COLUMN;
    for (size_t row = 0; row < s->grid->body_count && best == TV_NO_COLUMN; row++) {
        for (size_t i = 0; i < s->grid->column_count; i++) {
            if (!has_role(s, i, side, round))
                continue;
            first = first == TV_NO_COLUMN ? i : first;
            const double price = tv_grid_number(s->grid, row, i);
            const double lead = price - tv_grid_number(s->grid, row, best);
            if (price > 0 && price < TV_PLACEHOLDER_MIN &&
                (best == TV_NO_COLUMN || (side == TV_MEANS_BID ? lead > 0 : lead < 0)))
                best = i;
        }
        if (round == TV_EVEN_EMPTY || first == TV_NO_COLUMN)
            break;
    }
    return best != TV_NO_COLUMN ? best : first;
}

bool tv_take_candidates(tv_value_search *s, tv_name_round round) {
    if (are_book_levels(s)) {
        const size_t bid = best_level(s, TV_MEANS_BID, round);
        s->count = 1;
        return tv_take_one(s, bid, best_level(s, TV_MEANS_ASK, round));
    }
    if (s->count == 1)
        return tv_take_one(s, s->found[0], ask_for(s, s->found[0], round));
    const char *wanted = s->context->choices.text.symbol;
    for (size_t i = 0; wanted && i < s->count; i++)
        if (tv_span_equal(symbol_of(s, s->found[i]), tv_span_of(wanted)))
            return add_series(s, s->found[i], ask_for(s, s->found[i], round), tv_span_of(wanted));
    if (!tv_are_symbols(s))
        return tv_refuse_to_choose(s);
    for (size_t i = 0; i < s->count; i++)
        if (!add_series(s, s->found[i], ask_for(s, s->found[i], round), symbol_of(s, s->found[i])))
            return false;
    return true;
}

static bool is_stale(tv_value_search *s, size_t column) {
    const size_t livelier = tv_find_livelier(s->layout, s->grid, s->previous, column);
    if (livelier != TV_NO_COLUMN && s->stale == TV_NO_COLUMN) {
        s->stale = column;
        s->livelier = livelier;
    }
    return livelier != TV_NO_COLUMN;
}

static bool find_by_name(tv_value_search *s, tv_name_round round) {
    /* A vague "value" or a return does not outrank a close that has more words to its name. */
    const tv_meaning last = round == TV_EXACT_NAMES ? TV_MEANS_MID : TV_MEANS_RETURN;
    const tv_meaning first = s->layout->selection.quotes_only ? TV_MEANS_BID : TV_MEANS_ADJUSTED;
    for (tv_meaning role = first; role <= last; role++) {
        if (!(role > TV_MEANS_MID && round == TV_ANY_NAMES && collect(s, role, TV_EXACT_NAMES)) &&
            !collect(s, role, round))
            continue;
        if (role <= TV_MEANS_PRICE && s->count == 1 && is_stale(s, s->found[0]))
            continue;
        s->layout->kind = role == TV_MEANS_BID      ? TV_TICK_QUOTE
                          : role == TV_MEANS_RETURN ? TV_TICK_RETURN
                                                    : TV_TICK_PRICE;
        if (role == TV_MEANS_BID &&
            (are_book_levels(s) ? best_level(s, TV_MEANS_ASK, round)
                                : ask_for(s, s->found[0], round)) == TV_NO_COLUMN)
            s->layout->kind = TV_TICK_PRICE;
        return true;
    }
    return false;
}

static bool take_chosen(tv_value_search *s) {
    const tv_reader_options *text = &s->context->choices.text;
    const char *flag = "--price-column", *wanted = text->price_column;
    size_t value, ask = TV_NO_COLUMN;
    if (text->bid_column) {
        flag = "--bid-column";
        wanted = text->bid_column;
        s->layout->kind = TV_TICK_QUOTE;
        if (!tv_grid_find(s->grid, "--ask-column", text->ask_column, &ask, s->error))
            return false;
    } else if (text->return_column) {
        flag = "--return-column";
        wanted = text->return_column;
        s->layout->kind = TV_TICK_RETURN;
    }
    if (!tv_grid_find(s->grid, flag, wanted, &value, s->error))
        return false;
    /* Its namesakes tell whether it has dates of its own, or is one symbol's among several. */
    const tv_column *columns = s->grid->columns;
    for (size_t i = 0; i < s->grid->column_count; i++)
        if (i == value || (columns[i].title.size && columns[i].content == TV_HOLDS_NUMBER &&
                           tv_span_equal(columns[i].title, columns[value].title)))
            s->found[s->count++] = i;
    if (s->count > 1 && s->symbol_row && ask == TV_NO_COLUMN &&
        !tv_span_is_digits(tv_span_of(wanted)))
        return tv_take_candidates(s, TV_ANY_NAMES);
    return tv_take_one(s, value, ask);
}

static bool search_table(tv_value_search *s) {
    const tv_reader_options *text = &s->context->choices.text;
    if (text->price_column || text->bid_column || text->return_column)
        return take_chosen(s);
    for (tv_name_round round = TV_EXACT_NAMES; round <= TV_EVEN_EMPTY; round++)
        if (find_by_name(s, round))
            return tv_take_candidates(s, round);
    if (s->stale == TV_NO_COLUMN)
        return tv_find_by_shape(s);
    return TV_FAIL(s->error, TV_ERR_INVALID,
                   "ambiguous: %s is named as the price, but stands still while %s moves; choose "
                   "with --price-column",
                   tv_grid_label(s->grid, s->stale).text, tv_grid_label(s->grid, s->livelier).text);
}

static void conclude(tv_value_search *s) {
    tv_layout *layout = s->layout;
    if (s->stale != TV_NO_COLUMN)
        tv_remark(s->context, "%s does not keep up with %s, so it is not taken as the price",
                  tv_grid_label(s->grid, s->stale).text, tv_grid_label(s->grid, s->livelier).text);
    if (layout->kind == TV_TICK_PRICE && layout->series_count == 1) {
        layout->bid = best_level(s, TV_MEANS_BID, TV_EXACT_NAMES);
        layout->ask = best_level(s, TV_MEANS_ASK, TV_EXACT_NAMES);
    }
}

bool tv_layout_find_values(tv_layout *layout, const tv_grid *grid, tv_context *context,
                           tv_error *error) {
    tv_value_search s = {
        .layout = layout, .grid = grid, .context = context, .error = error, .stale = TV_NO_COLUMN};
    const size_t symbol = tv_layout_named_symbol(layout, grid);
    s.previous = tv_grid_chain(grid, &symbol, 1);
    s.symbol_row = tv_header_symbol_row(grid, &s.labelled);
    s.found = calloc(grid->column_count, sizeof *s.found);
    layout->series = calloc(grid->column_count, sizeof *layout->series);
    const bool found =
        s.found && s.previous && layout->series ? search_table(&s) : TV_FAIL_MEMORY(error);
    if (found)
        conclude(&s);
    free(s.previous);
    free(s.found);
    return found;
}
