#include "client/reader/table/inference.h"

#include "client/reader/table/layout_bars.h"
#include "client/reader/table/layout_symbols.h"
#include "client/reader/table/layout_time.h"
#include "client/reader/table/layout_values.h"
#include "client/reader/table/shape.h"
#include "client/reader/table/ticker_columns.h"

#include <glib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A return column whose mean size is above this is not in fractions. */
static const double FRACTION_MEAN_MAX = 0.15;
enum { UNUSED_LISTED = 6 };

static size_t count_filled(const tv_cell_grid *grid, size_t column) {
    size_t count = 0;
    for (size_t row = 0; row < grid->body_count; row++)
        count += tv_grid_cell(grid, row, column).size > 0;
    return count;
}

/* A row needs each column of numbers that nearly all rows fill, and has none past the header. */
static void find_width(tv_layout *layout, const tv_cell_grid *grid) {
    for (size_t i = 0; i < grid->column_count; i++) {
        const size_t filled = count_filled(grid, i);
        const tv_grid_column *column = &grid->columns[i];
        if (column->content >= TV_HOLDS_CLOCK && 10 * filled > 9 * grid->body_count &&
            layout->series_count == 1)
            layout->min_cells = i + 1;
        if (grid->header ? column->title.size > 0 || i < grid->header->cells.count
                         : 2 * filled >= grid->body_count)
            layout->max_cells = i + 1;
    }
    for (size_t i = 0; i < layout->series_count; i++)
        if (layout->series[i].value >= layout->max_cells)
            layout->max_cells = layout->series[i].value + 1;
}

static tv_return_unit unit_of_returns(const tv_cell_grid *grid, size_t column) {
    const uint32_t words = grid->columns[column].name.words;
    double total = 0, count = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        const double value = tv_grid_number(grid, row, column);
        total += isfinite(value) ? fabs(value) : 0;
        count += isfinite(value) != 0;
    }
    const bool percent =
        (words & TV_WORD_PERCENT) || ((words & TV_WORD_PCT) && total > FRACTION_MEAN_MAX * count);
    if ((words & (TV_WORD_CHANGE | TV_WORD_SIMPLE)) && !(words & TV_WORD_LOG))
        return percent ? TV_RETURN_SIMPLE_PERCENT : TV_RETURN_SIMPLE;
    return percent ? TV_RETURN_PERCENT : TV_RETURN_LOG;
}

/* Trading terminals write only the side of the quote that changed. */
static bool has_sparse_quotes(const tv_cell_grid *grid, const tv_series_columns *series) {
    size_t bid_only = 0, ask_only = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        const bool bid = tv_grid_cell(grid, row, series->value).size > 0;
        const bool ask = tv_grid_cell(grid, row, series->ask).size > 0;
        bid_only += bid && !ask;
        ask_only += ask && !bid;
    }
    return bid_only && ask_only && bid_only + ask_only > 2 &&
           20 * (bid_only + ask_only) > grid->body_count;
}

static size_t numeric_column(const tv_layout *layout, const tv_cell_grid *grid, const char *keys) {
    const size_t column = tv_grid_keyed(grid, keys);
    const bool usable = column != TV_NO_COLUMN && !tv_layout_is_time(layout, column) &&
                        grid->columns[column].content != TV_HOLDS_TEXT &&
                        grid->columns[column].content != TV_HOLDS_DATE;
    return usable ? column : TV_NO_COLUMN;
}

static bool find_option_terms(tv_layout *layout, const tv_cell_grid *grid, tv_error *error) {
    layout->spot = numeric_column(layout, grid, "spot spotprice underlying underlyingprice");
    layout->strike = numeric_column(layout, grid, "strike strikeprice");
    if (layout->spot == TV_NO_COLUMN || layout->strike == TV_NO_COLUMN ||
        layout->series[0].value == layout->spot)
        return true;
    layout->kind = TV_TICK_OPTION;
    layout->rate = numeric_column(layout, grid, "rate");
    layout->yield = numeric_column(layout, grid, "yield dividendyield divyield");
    layout->expiry = tv_grid_keyed(grid, "expiry expirydate expiration expirationdate maturity");
    layout->type = tv_grid_keyed(grid, "type optiontype right callput putcall");
    return (layout->expiry != TV_NO_COLUMN && layout->type != TV_NO_COLUMN) ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "option prices need the columns price, spot, strike, expiry and type");
}

static void describe_time(const tv_time_layout *time, const tv_cell_grid *grid, tv_bytes *out) {
    static const char *const forms[] = {
        [TV_TIME_DATES] = "",
        [TV_TIME_DIGITS] = "",
        [TV_TIME_UNIX] = " as Unix time",
        [TV_TIME_EXCEL] = " as spreadsheet days",
        [TV_TIME_PERIODS] = " as years or months",
        [TV_TIME_PARTS] = "",
        [TV_TIME_ROWS] = "the row's number, as days",
        [TV_TIME_ARRIVAL] = "the moment of arrival",
    };
    const size_t columns[] = {time->column, time->month,  time->day,
                              time->clock,  time->minute, time->millisecond};
    tv_put_format(out, "time from ");
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++)
        if (columns[i] != TV_NO_COLUMN)
            tv_put_format(out, "%s%s", i ? " and " : "", tv_grid_label(grid, columns[i]).text);
    tv_put_format(out, "%s", forms[time->form]);
}

static void describe_bar(const tv_series_columns *series, const tv_cell_grid *grid, tv_bytes *out) {
    static const char *const parts[TV_PART_COUNT] = {
        "open", "high", "low", "volume", "scaled by its ratio to", "splits", "dividends"};
    const char *joint = ": ";
    tv_put_format(out, " (bars");
    for (size_t i = 0; i < TV_PART_COUNT; i++) {
        if (series->part[i] == TV_NO_COLUMN)
            continue;
        tv_put_format(out, "%s%s %s", joint, parts[i], tv_grid_label(grid, series->part[i]).text);
        joint = ", ";
    }
    tv_put_format(out, ")");
}

static void describe(const tv_layout *layout, const tv_cell_grid *grid, tv_bytes *out) {
    static const char *const kinds[] = {"price", "bid", "return", "option price", "price"};
    _Static_assert(sizeof kinds / sizeof *kinds == TV_TICK_KIND_COUNT, "name each kind of tick");
    static const char *const units[] = {"", "log", "log, in percent", "simple",
                                        "simple, in percent"};
    const tv_series_columns *first = &layout->series[0];
    tv_put_format(out, "%s from %s", kinds[layout->kind], tv_grid_label(grid, first->value).text);
    if (layout->kind == TV_TICK_QUOTE)
        tv_put_format(out, ", ask from %s%s", tv_grid_label(grid, first->ask).text,
                      layout->sparse_quotes ? " (an empty side is unchanged)" : "");
    if (layout->kind == TV_TICK_RETURN)
        tv_put_format(out, " (%s)", units[layout->return_unit]);
    if (layout->kind == TV_TICK_BAR)
        describe_bar(first, grid, out);
    if (layout->series_count > 1)
        tv_put_format(out, " and %zu more like it, one symbol each", layout->series_count - 1);
    if (layout->symbol != TV_NO_COLUMN)
        tv_put_format(out, ", symbol from %s", tv_grid_label(grid, layout->symbol).text);
    if (layout->subsymbol != TV_NO_COLUMN)
        tv_put_format(out, " and %s", tv_grid_label(grid, layout->subsymbol).text);
    if (layout->selection.event != TV_NO_COLUMN)
        tv_put_format(out, ", trades only by %s", layout->selection.event_label.text);
    tv_put_format(out, ", ");
    describe_time(&layout->time, grid, out);
}

static void mark_used(const tv_layout *layout, const tv_cell_grid *grid, bool *used) {
    const size_t beyond = grid->column_count; /* stands for TV_NO_COLUMN */
    const bool option = layout->kind == TV_TICK_OPTION;
    const bool quoted = layout->bid != TV_NO_COLUMN && layout->ask != TV_NO_COLUMN;
    const size_t shared[] = {layout->symbol,
                             layout->subsymbol,
                             layout->seq,
                             layout->dt,
                             quoted ? layout->bid : beyond,
                             quoted ? layout->ask : beyond,
                             layout->selection.where,
                             option ? layout->spot : beyond,
                             option ? layout->strike : beyond,
                             option ? layout->expiry : beyond,
                             option ? layout->rate : beyond,
                             option ? layout->yield : beyond};
    for (size_t i = 0; i < sizeof shared / sizeof *shared; i++)
        used[MIN(shared[i], beyond)] = true;
    for (const tv_series_columns *at = layout->series; at < layout->series + layout->series_count;
         at++) {
        used[MIN(at->time, beyond)] = used[at->value] = used[MIN(at->ask, beyond)] = true;
        for (size_t i = 0; i < TV_PART_COUNT && layout->kind == TV_TICK_BAR; i++)
            used[MIN(at->part[i], beyond)] = true;
    }
}

/* A column of numbers may be a symbol that was taken for something else. False: no memory. */
static bool name_unused(const tv_layout *layout, const tv_cell_grid *grid, tv_bytes *out) {
    bool *used = calloc(grid->column_count + 1, sizeof *used);
    if (!used)
        return false;
    mark_used(layout, grid, used);
    size_t count = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        const tv_grid_column *column = &grid->columns[i];
        if (used[i] || column->content != TV_HOLDS_NUMBER || tv_layout_is_time(layout, i) ||
            (grid->header && !column->title.size))
            continue;
        if (count++ < UNUSED_LISTED)
            tv_put_format(out, "%s %s", count == 1 ? "; not used:" : ",",
                          tv_grid_label(grid, i).text);
    }
    if (count > UNUSED_LISTED)
        tv_put_format(out, " and %zu more", count - UNUSED_LISTED);
    free(used);
    return true;
}

/* As CRSP's column PRC does. */
static bool has_signed_prices(const tv_layout *layout, const tv_cell_grid *grid) {
    const size_t price = layout->series[0].value;
    return (layout->kind == TV_TICK_PRICE || layout->kind == TV_TICK_BAR) &&
           (tv_word_in(grid->columns[price].name.key, "prc altprc") ||
            tv_shape_is_marked_by_sign(grid, price));
}

/* A program that has only dates writes them as midnights with a bare offset. One that spells the
 * zone, as in GMT+0300, has cut its days at that instant. The first rows of a pipe may be at
 * midnight by chance. */
static bool shows_midnights(const tv_layout *layout, const tv_cell_grid *grid, bool whole) {
    size_t midnights = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        tv_date date;
        const tv_span cell = tv_grid_cell(grid, row, layout->time.column);
        midnights += tv_date_scan(cell, &date) &&
                     !memmem(cell.at, cell.size, "GMT", strlen("GMT")) && date.has_clock &&
                     !date.clock.second && date.clock.zone == TV_ZONE_OFFSET;
    }
    return layout->time.form == TV_TIME_DATES && layout->time.clock == TV_NO_COLUMN &&
           10 * midnights >= 9 * grid->body_count &&
           (midnights > 2 || (whole && layout->kind == TV_TICK_BAR));
}

/* Which name is missing cannot be told, and a wrong guess would shift the columns. */
static bool check_header_width(const tv_layout *layout, const tv_cell_grid *grid, tv_error *error) {
    for (size_t row = 0; row < grid->body_count; row++)
        if (tv_cells_filled(&grid->rows[grid->body[row]].cells) <= layout->max_cells)
            return true;
    return !grid->header ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "the rows have more cells (%zu) than the header has names (%zu): add the "
                   "missing name, "
                   "or if a number holds the delimiter, put quotation marks around it",
                   tv_cells_filled(&grid->rows[grid->body[0]].cells), grid->header->cells.count);
}

bool tv_layout_infer(tv_layout *layout, tv_cell_grid *grid, tv_context *context, tv_error *error) {
    *layout = (tv_layout){.delimiter = grid->delimiter,
                          .first_line = grid->rows[grid->first_data].line,
                          .symbol = TV_NO_COLUMN,
                          .likelier_decimal = grid->decimal,
                          .subsymbol = TV_NO_COLUMN,
                          .bid = TV_NO_COLUMN,
                          .ask = TV_NO_COLUMN,
                          .dt = TV_NO_COLUMN,
                          .return_unit = context->choices.return_unit};
    tv_find_ticker_columns(grid, &context->choices);
    if (!tv_selection_find(&layout->selection, grid, &context->choices.text, error) ||
        !tv_layout_find_time(layout, grid, context, error) ||
        !tv_layout_find_values(layout, grid, context, error) ||
        (layout->kind == TV_TICK_PRICE && !find_option_terms(layout, grid, error)) ||
        !tv_layout_find_symbols(layout, grid, context, error) ||
        (layout->kind == TV_TICK_PRICE && !tv_layout_find_bars(layout, grid, context, error)))
        return false;
    layout->seq = numeric_column(layout, grid, "seq");
    if (layout->kind == TV_TICK_RETURN) {
        layout->dt = numeric_column(layout, grid, "dt");
        if (layout->dt == TV_NO_COLUMN && !tv_layout_find_daily_returns(layout, grid))
            return TV_FAIL_MEMORY(error);
        if (!layout->return_unit)
            layout->return_unit = unit_of_returns(grid, layout->series[0].value);
    }
    layout->sparse_quotes = layout->kind == TV_TICK_QUOTE && layout->series_count == 1 &&
                            layout->symbol == TV_NO_COLUMN &&
                            has_sparse_quotes(grid, &layout->series[0]);
    layout->signed_prices = has_signed_prices(layout, grid);
    layout->time.midnights = shows_midnights(layout, grid, context->input.regular);
    find_width(layout, grid);
    tv_bytes_clear(&context->layout);
    tv_bytes_clear(&context->unused);
    describe(layout, grid, &context->layout);
    return check_header_width(layout, grid, error) &&
           (name_unused(layout, grid, &context->unused) || TV_FAIL_MEMORY(error));
}
