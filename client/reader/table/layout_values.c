#include "client/reader/table/layout_values.h"

#include "client/reader/table/header.h"
#include "client/reader/table/layout_shapes.h"
#include "client/reader/table/layout_symbols.h"
#include "client/reader/table/staleness.h"
#include "client/reader/table/value_search.h"

#include <stdlib.h>
#include <string.h>

static bool same_cells(const tv_cell_grid *grid, size_t a, size_t b) {
    for (size_t row = 0; row < grid->body_count; row++)
        if (!tv_span_equal(tv_grid_cell(grid, row, a), tv_grid_cell(grid, row, b)))
            return false;
    return true;
}

static bool collect(tv_value_search *s, tv_meaning role, tv_name_round round) {
    s->count = 0;
    for (size_t i = 0; i < s->grid->column_count; i++)
        if (tv_has_role(s, i, role, round) &&
            !(s->count && !s->symbol_row && s->grid->columns[i].name.exact &&
              s->grid->body_count > 2 && same_cells(s->grid, s->found[0], i)))
            s->found[s->count++] = i;
    return s->count > 0;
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
            (tv_are_book_levels(s) ? tv_best_level(s, TV_MEANS_ASK, round)
                                   : tv_ask_for(s, s->found[0], round)) == TV_NO_COLUMN)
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
    const tv_grid_column *columns = s->grid->columns;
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
        layout->bid = tv_best_level(s, TV_MEANS_BID, TV_EXACT_NAMES);
        layout->ask = tv_best_level(s, TV_MEANS_ASK, TV_EXACT_NAMES);
    }
}

bool tv_layout_find_values(tv_layout *layout, const tv_cell_grid *grid, tv_context *context,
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
