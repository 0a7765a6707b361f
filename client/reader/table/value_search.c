#include "client/reader/table/value_search.h"

#include "client/reader/table/header.h"
#include "proto/symbol.h"

#include <stdio.h>
#include <string.h>

enum { LISTED_MAX = 5 };

bool tv_holds_values(const tv_cell_grid *grid, size_t column) {
    for (size_t row = 0; row < grid->body_count; row++)
        if (!tv_is_missing(tv_grid_cell(grid, row, column)) &&
            tv_grid_number(grid, row, column) != 0)
            return true;
    return false;
}

bool tv_has_role(const tv_value_search *s, size_t place, tv_meaning role, tv_name_round round) {
    const tv_grid_column *column = &s->grid->columns[place];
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
    const tv_grid_column *own = &s->grid->columns[column];
    const tv_span listed = tv_header_symbol_at(s->symbol_row, column);
    if (listed.size)
        return listed;
    return own->name.rest.size && own->name.role ? own->name.rest : own->title;
}

/* Where several series are pasted side by side, each has its own dates on its left. */
static size_t time_for(const tv_value_search *s, size_t column) {
    const tv_grid_column *columns = s->grid->columns;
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
    tv_series_columns *series = &s->layout->series[s->layout->series_count++];
    *series = (tv_series_columns){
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
    const bool said = s->context->choices.text.wide;
    tv_symbols seen = {0};
    bool any_long = false, fit = true;
    for (size_t i = 0; fit && i < s->count; i++) {
        const tv_span symbol = symbol_of(s, s->found[i]);
        const tv_heading *name = &s->grid->columns[s->found[i]].name;
        const bool other_currency = name->rest.size && name->exact && !s->symbol_row;
        uint32_t number;
        fit = symbol.size &&
              (said || s->labelled || (tv_looks_like_ticker(symbol) && !other_currency)) &&
              tv_symbols_add(&seen, symbol, &number) && number == i;
        any_long |= symbol.size > 2;
    }
    tv_symbols_free(&seen);
    return fit && (any_long || said || s->symbol_row);
}

size_t tv_ask_for(const tv_value_search *s, size_t bid, tv_name_round round) {
    if (s->layout->kind != TV_TICK_QUOTE)
        return TV_NO_COLUMN;
    for (size_t i = 0; i < s->grid->column_count; i++)
        if (tv_has_role(s, i, TV_MEANS_ASK, round) &&
            (s->count == 1 || tv_span_equal(symbol_of(s, i), symbol_of(s, bid))))
            return i;
    return TV_NO_COLUMN;
}

bool tv_are_book_levels(const tv_value_search *s) {
    for (size_t i = 0; i < s->count; i++)
        if (!strpbrk(s->grid->columns[s->found[i]].name.key, "0123456789"))
            return false;
    return s->layout->kind == TV_TICK_QUOTE && s->grid->columns[s->found[0]].name.exact;
}

size_t tv_best_level(const tv_value_search *s, tv_meaning side, tv_name_round round) {
    size_t best = TV_NO_COLUMN, first = TV_NO_COLUMN;
    for (size_t row = 0; row < s->grid->body_count && best == TV_NO_COLUMN; row++) {
        for (size_t i = 0; i < s->grid->column_count; i++) {
            if (!tv_has_role(s, i, side, round))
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

/* Gives each series the first ask of its symbol, in one pass. */
static bool pair_asks(tv_value_search *s, tv_name_round round) {
    tv_symbols bids = {0};
    uint32_t number;
    bool ok = true;
    for (size_t i = 0; ok && i < s->count; i++)
        ok = tv_symbols_add(&bids, symbol_of(s, s->found[i]), &number);
    for (size_t i = s->grid->column_count; ok && i-- > 0;)
        if (tv_has_role(s, i, TV_MEANS_ASK, round) &&
            tv_symbols_find(&bids, symbol_of(s, i), &number))
            s->layout->series[number].ask = i;
    tv_symbols_free(&bids);
    return ok || TV_FAIL_MEMORY(s->error);
}

bool tv_take_candidates(tv_value_search *s, tv_name_round round) {
    if (tv_are_book_levels(s)) {
        const size_t bid = tv_best_level(s, TV_MEANS_BID, round);
        s->count = 1;
        return tv_take_one(s, bid, tv_best_level(s, TV_MEANS_ASK, round));
    }
    if (s->count == 1)
        return tv_take_one(s, s->found[0], tv_ask_for(s, s->found[0], round));
    const char *wanted = s->context->choices.text.symbol;
    for (size_t i = 0; wanted && i < s->count; i++)
        if (tv_span_equal(symbol_of(s, s->found[i]), tv_span_of(wanted)))
            return add_series(s, s->found[i], tv_ask_for(s, s->found[i], round),
                              tv_span_of(wanted));
    if (!tv_are_symbols(s))
        return tv_refuse_to_choose(s);
    for (size_t i = 0; i < s->count; i++)
        if (!add_series(s, s->found[i], TV_NO_COLUMN, symbol_of(s, s->found[i])))
            return false;
    return s->layout->kind != TV_TICK_QUOTE || pair_asks(s, round);
}
