#include "client/reader/table/selection.h"

#include "client/reader/text/events.h"

#include <inttypes.h>
#include <string.h>

static const char level_keys[] = "issnapshot snapshot level depth pricelevel booklevel updateid "
                                 "firstupdateid lastupdateid";
static const char trade_keys[] = "tradeid tid dealid matchid execid trdmatchid sequentialid";

enum { TELLING_ROWS = 20 }; /* a column with no event's word in as many is of something else */

typedef struct {
    size_t of[TV_EVENT_WORDS];
} tally;

static tally count_events(const tv_cell_grid *grid, size_t column) {
    tally found = {0};
    for (size_t row = 0; row < grid->body_count; row++) {
        if (row == TELLING_ROWS && found.of[TV_EVENT_WORD_UNKNOWN] == row)
            break;
        found.of[tv_event_word_of(tv_grid_cell(grid, row, column))]++;
    }
    return found;
}

static bool is_event_column(const tv_cell_grid *grid, size_t column, const tally *found) {
    const char *key = grid->columns[column].name.key;
    const size_t trades = found->of[TV_EVENT_WORD_TRADE], orders = found->of[TV_EVENT_WORD_ORDER],
                 quotes = found->of[TV_EVENT_WORD_QUOTE], letters = found->of[TV_EVENT_WORD_LETTER];
    const bool letters_count =
        tv_is_event_key(key) && (trades || (tv_is_action_key(key) && letters == grid->body_count));
    const size_t lettered = letters_count ? letters : 0;
    const size_t of_book = orders + (trades ? quotes : 0) + lettered;
    const size_t known = trades + orders + quotes + found->of[TV_EVENT_WORD_EITHER] + lettered;
    return of_book && 10 * known >= 9 * grid->body_count;
}

static bool has_role(const tv_cell_grid *grid, tv_meaning role) {
    for (size_t i = 0; i < grid->column_count; i++)
        if (grid->columns[i].name.role == role && grid->columns[i].content == TV_HOLDS_NUMBER)
            return true;
    return false;
}

/* A size of zero removes a level from a book, and no trade has one. */
static size_t find_emptied_sizes(const tv_cell_grid *grid) {
    const size_t column = tv_grid_keyed(grid, "size amount qty quantity sz");
    size_t zeros = 0;
    for (size_t row = 0; row < grid->body_count && column != TV_NO_COLUMN; row++)
        zeros += tv_grid_number(grid, row, column) == 0;
    return zeros > 1 && 10 * zeros > grid->body_count && zeros < grid->body_count ? column
                                                                                  : TV_NO_COLUMN;
}

/* Where rows are orders, a column of codes says what became of each. A trade's side has two. */
static size_t find_coded_events(const tv_cell_grid *grid) {
    const size_t column = tv_grid_keyed(grid, "type eventtype event action msgtype messagetype");
    if (column == TV_NO_COLUMN || grid->columns[column].content != TV_HOLDS_NUMBER ||
        tv_grid_keyed(grid, "orderid orderno ordernumber orderref") == TV_NO_COLUMN)
        return TV_NO_COLUMN;
    const tv_span first = tv_grid_cell(grid, 0, column);
    tv_span second = first;
    for (size_t row = 1; row < grid->body_count; row++) {
        const tv_span code = tv_grid_cell(grid, row, column);
        if (tv_span_equal(second, first))
            second = code;
        else if (!tv_span_equal(code, first) && !tv_span_equal(code, second))
            return column;
    }
    return TV_NO_COLUMN;
}

static bool refuse_levels(const tv_cell_grid *grid, size_t column, tv_error *error) {
    return TV_FAIL(error, TV_ERR_INVALID,
                   "%s shows that the rows are levels of an order book, whose prices are not "
                   "trades: download trades, quotes or bars; if they are trades, say so with "
                   "--price-column",
                   tv_grid_label(grid, column).text);
}

static bool find_events(tv_selection *selection, const tv_cell_grid *grid,
                        const tv_reader_options *text, tv_error *error) {
    const bool quoted = has_role(grid, TV_MEANS_BID) && has_role(grid, TV_MEANS_ASK);
    size_t sides = TV_NO_COLUMN;
    bool all_trades = tv_grid_keyed(grid, trade_keys) != TV_NO_COLUMN;
    for (size_t i = 0; i < grid->column_count && !text->bid_column; i++) {
        if (grid->columns[i].content != TV_HOLDS_TEXT || i == selection->where)
            continue;
        const tally found = count_events(grid, i);
        if (is_event_column(grid, i, &found)) {
            selection->quotes_only =
                quoted && !found.of[TV_EVENT_WORD_TRADE] && !text->price_column;
            selection->event = selection->quotes_only ? TV_NO_COLUMN : i;
            selection->event_label = tv_grid_label(grid, i);
            return true;
        }
        if (found.of[TV_EVENT_WORD_QUOTE] == grid->body_count)
            sides = i;
        all_trades |= tv_is_event_key(grid->columns[i].name.key) &&
                      found.of[TV_EVENT_WORD_TRADE] == grid->body_count;
    }
    if (text->price_column || text->bid_column || quoted || has_role(grid, TV_MEANS_CLOSE) ||
        all_trades)
        return true;
    const size_t coded = find_coded_events(grid);
    if (coded != TV_NO_COLUMN)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the rows are events of orders, whose kinds %s gives in codes: pick the "
                       "trades with --where %zu=CODE, by the vendor's description",
                       tv_grid_label(grid, coded).text, coded + 1);
    size_t level = tv_grid_keyed(grid, level_keys);
    level = level != TV_NO_COLUMN ? level : find_emptied_sizes(grid);
    if (level != TV_NO_COLUMN && tv_grid_keyed(grid, "side") != TV_NO_COLUMN)
        return refuse_levels(grid, level, error);
    return sides == TV_NO_COLUMN || refuse_levels(grid, sides, error);
}

bool tv_selection_takes(tv_selection *selection, const tv_cells *cells) {
    if (selection->where != TV_NO_COLUMN &&
        !tv_span_equal(tv_cell(cells, selection->where), selection->wanted)) {
        selection->unwanted++;
        return false;
    }
    if (selection->event != TV_NO_COLUMN &&
        tv_event_word_of(tv_cell(cells, selection->event)) != TV_EVENT_WORD_TRADE) {
        selection->events++;
        return false;
    }
    selection->taken++;
    return true;
}

static void narrow(tv_selection *selection, tv_cell_grid *grid) {
    tv_selection counting = *selection;
    size_t kept = 0;
    for (size_t row = 0; row < grid->body_count; row++)
        if (tv_selection_takes(&counting, &grid->rows[grid->body[row]].cells))
            grid->body[kept++] = grid->body[row];
    selection->unseen = !kept;
    grid->body_count = kept ? kept : grid->body_count;
}

bool tv_selection_find(tv_selection *selection, tv_cell_grid *grid, const tv_reader_options *text,
                       tv_error *error) {
    *selection = (tv_selection){.where = TV_NO_COLUMN, .event = TV_NO_COLUMN};
    if (text->where) {
        const char *sign = strchr(text->where, '=');
        const tv_excerpt name =
            tv_span_excerpt(tv_span_trim((tv_span){text->where, (size_t)(sign - text->where)}));
        selection->wanted = tv_span_trim(tv_span_of(sign + 1));
        if (!tv_grid_find(grid, "--where", name.text, &selection->where, error))
            return false;
        narrow(selection, grid);
    }
    if (!find_events(selection, grid, text, error))
        return false;
    narrow(selection, grid);
    return true;
}

bool tv_selection_finish(const tv_selection *selection, tv_context *context, tv_error *error) {
    const char *where = context->choices.text.where;
    if (!selection->taken && selection->events)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "%s shows that the rows are events of an order book, and none is a trade: "
                       "download trades, quotes or bars, or pick rows by that column with --where",
                       selection->event_label.text);
    if (!selection->taken && selection->unwanted)
        return TV_FAIL(error, TV_ERR_NOT_FOUND, "--where: no row has %s",
                       tv_span_excerpt(tv_span_of(where)).text);
    if (selection->unwanted)
        tv_remark(context, "passed over %" PRIu64 " row%s without %s", selection->unwanted,
                  selection->unwanted == 1 ? "" : "s", tv_span_excerpt(tv_span_of(where)).text);
    if (selection->events)
        tv_remark(context, "passed over %" PRIu64 " row%s that %s does not mark as a trade",
                  selection->events, selection->events == 1 ? "" : "s",
                  selection->event_label.text);
    return true;
}
