#include "client/reader/table/ticker_columns.h"

#include "client/reader/table/header.h"
#include "client/reader/table/shape.h"

#include <math.h>

/* No ticker is spelled as a longer word of ours, such as CLOSE or VOLUME. */
enum { WORDLIKE_TICKER_MAX = 4, OUTNUMBERING = 4 };
static const double PRICE_MAX = 1e8; /* a larger number under a time's name is Unix time */

typedef struct {
    size_t unknown, known; /* columns of prices with no meaning to their names; and with any */
    size_t price;          /* the first that is named as one */
    uint32_t words;
    bool all_tickers, long_word, has_text, wanted, named_apart;
} census;

static bool names_price(const tv_heading *name) {
    return name->role >= TV_MEANS_ADJUSTED && name->role <= TV_MEANS_RETURN;
}

/* Or returns, or nothing so far. A day or an hour is a whole number. */
static bool holds_prices(const tv_cell_grid *grid, size_t place) {
    const tv_grid_column *column = &grid->columns[place];
    if (place == grid->anchor || !column->title.size || column->content != TV_HOLDS_NUMBER)
        return column->title.size && column->content == TV_HOLDS_NOTHING;
    if (column->name.role == TV_MEANS_TIME &&
        (!(column->marks[TV_MARK_POINT] + column->marks[TV_MARK_COMMA] +
           column->marks[TV_MARK_UNSURE_POINT] + column->marks[TV_MARK_UNSURE_COMMA]) ||
         fabs(tv_grid_number(grid, grid->body_count - 1, place)) > PRICE_MAX))
        return false;
    return tv_shape_keep_prices(grid, &place, 1) || tv_shape_is_returns(grid, place);
}

static void count_names(const tv_cell_grid *grid, census *found) {
    for (size_t i = 0; i < grid->column_count; i++) {
        const tv_grid_column *column = &grid->columns[i];
        const tv_heading *name = &column->name;
        found->has_text |= column->content == TV_HOLDS_TEXT && name->role == TV_MEANS_SYMBOL;
        if (i == grid->anchor || column->content != TV_HOLDS_NUMBER || !column->title.size)
            continue;
        found->all_tickers &= tv_looks_like_ticker(column->title);
        if (name->role == TV_MEANS_UNKNOWN)
            continue;
        found->known++;
        found->words |= name->exact ? name->words : 0;
        found->long_word |= name->exact && column->title.size > WORDLIKE_TICKER_MAX;
        found->named_apart |= names_price(name) && name->rest.size;
        if (names_price(name) && found->price == TV_NO_COLUMN)
            found->price = i;
    }
}

/* A high, an average or a market value under a name that we do not know is no other symbol. */
static void count_unknown(const tv_cell_grid *grid, const char *symbol, census *found) {
    for (size_t i = 0; i < grid->column_count; i++) {
        const tv_grid_column *column = &grid->columns[i];
        if (column->name.role != TV_MEANS_UNKNOWN || column->content != TV_HOLDS_NUMBER ||
            !holds_prices(grid, i))
            continue;
        found->wanted |= symbol && tv_span_equal(column->title, tv_span_of(symbol));
        found->unknown += found->price == TV_NO_COLUMN || !tv_shape_follows(grid, found->price, i);
    }
}

/* Whether the column that is asked for by its name, such as VOL or BID, is a series of its own
 * beside another. A low or a bid that is part of one series follows its price. */
static bool stands_alone(const tv_cell_grid *grid, const char *symbol) {
    size_t own = 0, others = 0;
    while (own < grid->column_count && !tv_span_equal(grid->columns[own].title, tv_span_of(symbol)))
        own++;
    if (own == grid->column_count || grid->columns[own].content != TV_HOLDS_NUMBER ||
        !holds_prices(grid, own))
        return false;
    for (size_t i = 0; i < grid->column_count; i++) {
        if (i == own || grid->columns[i].content != TV_HOLDS_NUMBER ||
            !names_price(&grid->columns[i].name) || !holds_prices(grid, i))
            continue;
        if (tv_shape_follows(grid, i, own))
            return false;
        others++;
    }
    return others > 0;
}

static bool is_wide(const tv_cell_grid *grid, const tv_reader_options *text) {
    census found = {.price = TV_NO_COLUMN, .all_tickers = true};
    count_names(grid, &found);
    if (!found.known || found.has_text || (!found.all_tickers && !text->wide && !text->symbol))
        return false;
    count_unknown(grid, text->symbol, &found);
    const bool is_bar = (found.words & TV_WORD_HIGH) && (found.words & TV_WORD_LOW);
    if (found.all_tickers && found.unknown >= OUTNUMBERING * found.known)
        return true;
    if (found.wanted || (text->wide && !found.named_apart && !is_bar))
        return true;
    return found.all_tickers && !found.long_word && !is_bar &&
           ((found.unknown > 1 && found.unknown >= found.known) ||
            (text->symbol && stands_alone(grid, text->symbol)));
}

void tv_find_ticker_columns(tv_cell_grid *grid, const tv_choices *choices) {
    const tv_reader_options *text = &choices->text;
    bool labelled;
    if (!grid->header || text->price_column || text->bid_column || text->return_column ||
        text->symbol_column || tv_header_symbol_row(grid, &labelled) || !is_wide(grid, text))
        return;
    for (size_t i = 0; i < grid->column_count; i++)
        if (holds_prices(grid, i))
            grid->columns[i].name = (tv_heading){.stem = tv_span_hash(grid->columns[i].title, 0)};
}
