#include "proto/table/positions/rows.h"

#include "proto/table/number.h"
#include "proto/table/positions/kinds.h"
#include "proto/table/positions/terms.h"

#include <math.h>
#include <string.h>

enum { HEADING_MIN = 5 }; /* a shorter word for a kind of holding may be a ticker */
enum { NOTE_SPACES = 2, WIDE_TABLE = 4 };

static const char total_words[] = "total totals subtotal sum summe gesamt totale";

/* As in "IBM Total", or "Total for IBM". */
static bool names_a_holding(const tv_position_row *r) {
    for (size_t i = 0; i < r->positions->count; i++) {
        const tv_span held = tv_span_of(r->positions->items[i].symbol), text = r->symbol;
        if (text.size > held.size &&
            ((text.at[held.size] == ' ' && memcmp(text.at, held.at, held.size) == 0) ||
             (text.at[text.size - held.size - 1] == ' ' &&
              tv_span_equal(tv_span_after(text, text.size - held.size), held))))
            return true;
    }
    return false;
}

/* TOTAL and SUM are also tickers, so a row that could be a position is a total only if it adds up.
 */
static bool is_total(const tv_position_row *r, double size) {
    const tv_holding_rows *rows = r->table;
    const bool unnamed = tv_is_missing(r->symbol), says_so = tv_has_word(r->symbol, total_words);
    const bool lacks_quantity =
        isnan(r->quantity) && rows->columns.of[TV_HOLDS_QUANTITY] != TV_NO_COLUMN;
    if (unnamed ? tv_any_cell_has(r->cells, total_words) && (isnan(r->quantity) || isnan(r->value))
                : says_so && (isnan(size) || names_a_holding(r) ||
                              (lacks_quantity && !tv_span_equal(r->symbol, tv_span_of("TOTAL")) &&
                               r->symbol.size > 3)))
        return true;
    return (says_so || unnamed) && rows->held + rows->passed_over > 0 &&
           (tv_sizes_agree(size, rows->total) || tv_sizes_agree(size, rows->subtotal));
}

/* Prose, such as a broker's disclaimer: several words with no number beside them, which either
 * stand alone or end as a sentence. In a wide table, so is a heading such as an account's name,
 * and in any table one such as "Account: Joint". */
static bool is_note(const tv_position_row *r) {
    const tv_cells *cells = r->cells;
    const size_t filled = tv_cells_filled(cells);
    size_t spaces = 0;
    for (size_t i = 0; i < cells->cell[0].size; i++)
        spaces += cells->cell[0].at[i] == ' ';
    if (filled == 1 && memmem(cells->cell[0].at, cells->cell[0].size, ": ", 2))
        return true;
    if (filled == 1 && r->table->width >= WIDE_TABLE &&
        (spaces || !r->symbol.size ||
         (r->symbol.size >= HEADING_MIN && tv_type_cell_says(r->symbol) != TV_SAYS_UNKNOWN)))
        return true;
    for (size_t i = 0; i < filled; i++)
        if (tv_number_mark(cells->cell[i]) != TV_MARK_NOT_A_NUMBER)
            return false;
    const tv_span last = cells->cell[filled - 1];
    const char end = last.at[last.size - 1];
    return spaces >= NOTE_SPACES && (filled == 1 ? !tv_is_digit(end) : end == '.');
}

static void read_types(tv_position_row *r) {
    const tv_holding_columns *columns = &r->table->columns;
    for (size_t i = 0; i < columns->type_count; i++) {
        const tv_span cell = tv_cell(r->cells, columns->types[i]);
        const unsigned says = tv_type_cell_says(cell);
        if (says == TV_SAYS_OTHER || (says == TV_SAYS_UNKNOWN && !r->type.size))
            r->type = cell;
        if (says != TV_SAYS_CASH || !r->table->has_accounts)
            r->says |= says;
    }
}

/* In capitals, CASH is a ticker. Some brokers' type is that of the account, so a row of type cash
 * is a holding if its value is not its quantity. */
static bool is_cash(const tv_position_row *r) {
    tv_span symbol = r->symbol;
    if (tv_span_equal(symbol, tv_span_of("Cash")) || tv_span_equal(symbol, tv_span_of("cash")) ||
        tv_span_take_prefix(&symbol, "Cash & ") || tv_span_take_prefix(&symbol, "Cash and ") ||
        tv_span_take_suffix(&symbol, "**"))
        return true;
    double price = NAN;
    tv_position_size_read(r->table, tv_position_row_cell(r, TV_HOLDS_PRICE), &price, NULL);
    const bool has_both = !isnan(r->value) && !isnan(r->quantity);
    const bool at_par = has_both ? fabs(r->value / r->quantity - 1) < 10 * TV_TOTAL_TOLERANCE
                                 : isnan(price) || price == 1;
    if (r->says & TV_SAYS_CASH)
        return at_par || tv_is_missing(symbol) || tv_is_currency_code(symbol);
    if (tv_is_missing(symbol))
        return tv_names_money_fund(r->cells) || tv_any_cell_has(r->cells, "cash");
    /* A security has a quantity, where the table gives those, and its price is not just 1. An
     * American money fund's ticker has five letters, and ends in XX. */
    const bool is_money = has_both ? at_par
                                   : at_par && isnan(r->quantity) &&
                                         r->table->columns.of[TV_HOLDS_QUANTITY] != TV_NO_COLUMN;
    return (at_par && tv_names_money_fund(r->cells)) ||
           (is_money && (tv_has_word(symbol, "cash") || tv_is_currency_code(symbol) ||
                         (symbol.size == 5 && tv_span_take_suffix(&symbol, "XX"))));
}

static bool read_sizes(tv_position_row *r, tv_error *error) {
    if (tv_cells_filled(r->cells) > r->table->width)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "it has more cells than the header: put quotes around a number with commas");
    /* Beside a value, a quantity that cannot be read is only a check that is lost. */
    return tv_position_size_read(r->table, tv_position_row_cell(r, TV_HOLDS_VALUE), &r->value,
                                 error) &&
           (tv_position_size_read(r->table, tv_position_row_cell(r, TV_HOLDS_QUANTITY),
                                  &r->quantity, isnan(r->value) ? error : NULL) ||
            !isnan(r->value));
}

bool tv_holding_row(tv_holding_rows *rows, const tv_cells *cells, uint64_t line,
                    tv_positions *positions, tv_error *error) {
    tv_position_row r = {rows, cells, line, positions,
                         .symbol = tv_cell(cells, rows->columns.of[TV_HOLDS_SYMBOL])};
    if (is_note(&r))
        return tv_position_row_leave_out(&r, "a note", error);
    if (rows->at_lot || tv_has_word(tv_cell(cells, rows->level), "lot lots"))
        return tv_position_row_leave_out(&r, "a lot, which its summary counts", error);
    if (!read_sizes(&r, error))
        return false;
    if (tv_is_missing(r.symbol) && !tv_is_missing(tv_position_row_cell(&r, TV_HOLDS_UNDERLYING)))
        r.symbol = tv_position_row_cell(&r, TV_HOLDS_UNDERLYING);
    const double size = isnan(r.value) ? r.quantity : r.value;
    read_types(&r);
    const bool cash = is_cash(&r);
    if (!(cash && !tv_any_cell_has(cells, total_words)) && is_total(&r, size)) {
        rows->subtotal = 0;
        return tv_position_row_leave_out(&r, "a total", error);
    }
    if (!isnan(size)) {
        rows->total += size;
        rows->subtotal += size;
    }
    if (cash)
        return tv_hold_cash(&r, size, error);
    if (tv_has_word(tv_position_row_label(&r), "pending unsettled accrued") && isnan(r.quantity))
        return tv_position_row_leave_out(&r, "not yet settled", error);
    if (tv_is_missing(r.symbol) && tv_position_row_label(&r).size)
        return tv_position_row_leave_out(&r, "it has no symbol", error) &&
               (isnan(size) ||
                tv_position_row_warn(&r, "has no symbol, so its risk is not counted", error));
    if (r.symbol.size == 0)
        return TV_FAIL(error, TV_ERR_INVALID, "it has no symbol: add one, or delete the row");
    if (isnan(size))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" has no value or quantity: write 0 if it is not held",
                       tv_span_excerpt(r.symbol).text);
    return tv_hold_security(&r, error) &&
           (!rows->at_possible_sum ||
            tv_position_row_warn(&r,
                                 "equals the sum of the rows beside it, and all are "
                                 "counted: if those are its lots, delete them",
                                 error));
}
