#include "proto/table/positions/rows.h"

#include "proto/base/array.h"
#include "proto/table/number.h"

#include <math.h>
#include <string.h>

enum { WORD_SIZE = 80, NOTE_SPACES = 2 };
#define TOTAL_TOLERANCE 1e-3 /* a total may be of figures that were rounded afterwards */

static tv_span cell_of(const tv_holding_rows *rows, const tv_cells *cells, tv_holding_role role) {
    return tv_cell(cells, rows->columns.of[role]);
}

/* NaN for a cell with nothing in it. */
static bool read_size(const tv_holding_rows *rows, tv_span cell, double *size, tv_error *error) {
    *size = NAN;
    if (tv_is_missing(cell))
        return true;
    if (memchr(cell.at, '%', cell.size))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" is a share of the whole: give the position in money or in units",
                       tv_span_excerpt(cell).text);
    return tv_amount_read(cell, rows->decimal, size) ||
           TV_FAIL(error, TV_ERR_INVALID, "\"%s\" is not a number with a decimal %s",
                   tv_span_excerpt(cell).text, rows->decimal == '.' ? "point" : "comma");
}

static bool has_word(tv_span text, const char *words) {
    char folded[WORD_SIZE], *rest;
    tv_span_fold(text, folded, sizeof folded);
    for (char *word = strtok_r(folded, " :", &rest); word; word = strtok_r(NULL, " :", &rest))
        if (tv_word_in(word, words))
            return true;
    return false;
}

static bool is_near(double a, double b) {
    return fabs(a - b) <= TOTAL_TOLERANCE * fabs(b);
}

/* TOTAL and SUM are also tickers, so a row is a total only if it adds up. */
static bool is_total(const tv_holding_rows *rows, tv_span symbol, double size) {
    const bool says_so = has_word(symbol, "total totals subtotal sum summe gesamt totale");
    if (isnan(size))
        return says_so;
    return (says_so || tv_is_missing(symbol)) && rows->held + rows->passed_over > 0 &&
           (is_near(size, rows->total) || is_near(size, rows->subtotal));
}

/* In capitals, CASH is a ticker. */
static bool is_cash(tv_span symbol) {
    return tv_span_equal(symbol, tv_span_of("Cash")) || tv_span_equal(symbol, tv_span_of("cash")) ||
           tv_span_take_prefix(&symbol, "Cash & ") || tv_span_take_prefix(&symbol, "Cash and ");
}

/* Prose, such as a broker's disclaimer: several words with no number beside them, which either
 * stand alone or end as a sentence. */
static bool is_note(const tv_cells *cells) {
    const size_t filled = tv_cells_filled(cells);
    size_t spaces = 0;
    for (size_t i = 0; i < cells->cell[0].size; i++)
        spaces += cells->cell[0].at[i] == ' ';
    for (size_t i = 0; i < filled; i++)
        if (tv_number_mark(cells->cell[i]) != TV_MARK_NOT_A_NUMBER)
            return false;
    const tv_span last = cells->cell[filled - 1];
    const char end = last.at[last.size - 1];
    return spaces >= NOTE_SPACES && (filled == 1 ? !tv_is_digit(end) : end == '.');
}

static bool pass_over(tv_holding_rows *rows, tv_span what) {
    if (rows->passed_over++ == 0)
        rows->first_passed_over = tv_span_excerpt(what.size ? what : tv_span_of("a total"));
    return true;
}

static bool mixed_currencies(const char *one, const char *other, tv_error *error) {
    return TV_FAIL(error, TV_ERR_INVALID,
                   "this is in %s, and an earlier row in %s: give every value in one currency", one,
                   other);
}

static bool check_currency(tv_holding_rows *rows, const tv_cells *cells, tv_error *error) {
    static const char *const signs[] = {"$", "€", "£", "¥", "₹"};
    const tv_span value = cell_of(rows, cells, TV_HOLDS_VALUE);
    for (size_t i = 0; i < TV_COUNT(signs); i++) {
        if (!memmem(value.at, value.size, signs[i], strlen(signs[i])))
            continue;
        if (rows->currency_sign && rows->currency_sign != signs[i])
            return mixed_currencies(signs[i], rows->currency_sign, error);
        rows->currency_sign = signs[i];
    }
    const tv_excerpt currency = tv_span_excerpt(cell_of(rows, cells, TV_HOLDS_CURRENCY));
    if (!*currency.text || (rows->columns.converted && !tv_is_missing(value)))
        return true;
    if (*rows->currency.text && strcasecmp(currency.text, rows->currency.text) != 0)
        return mixed_currencies(currency.text, rows->currency.text, error);
    rows->currency = currency;
    return true;
}

/* Some brokers give a short position's value without its sign, so any sign of a short counts. */
static bool find_short(const tv_holding_rows *rows, const tv_cells *cells, bool *is_short,
                       tv_error *error) {
    const tv_span side = cell_of(rows, cells, TV_HOLDS_SIDE);
    double units;
    *is_short = has_word(side, "short s sell sold");
    if (!*is_short && !tv_is_missing(side) && !has_word(side, "long l buy b bought both net"))
        return TV_FAIL(error, TV_ERR_INVALID, "the side \"%s\" is neither long nor short",
                       tv_span_excerpt(side).text);
    for (tv_holding_role role = TV_HOLDS_QUANTITY; role <= TV_HOLDS_EITHER; role++)
        *is_short |= tv_amount_read(cell_of(rows, cells, role), rows->decimal, &units) && units < 0;
    return true;
}

static bool hold(tv_holding_rows *rows, const tv_cells *cells, double size, bool in_money,
                 tv_positions *positions, tv_error *error) {
    const tv_span symbol = cell_of(rows, cells, TV_HOLDS_SYMBOL);
    bool is_short;
    double multiplier = NAN;
    if (!check_currency(rows, cells, error) || !find_short(rows, cells, &is_short, error) ||
        (!in_money &&
         !read_size(rows, cell_of(rows, cells, TV_HOLDS_MULTIPLIER), &multiplier, error)))
        return false;
    if (multiplier <= 0)
        return TV_FAIL(error, TV_ERR_INVALID, "a multiplier must be above 0");
    size = (is_short ? -fabs(size) : size) * (isnan(multiplier) ? 1 : multiplier);
    rows->held++;
    return tv_positions_add(positions, symbol.at, symbol.size, in_money ? size : 0,
                            in_money ? 0 : size, error);
}

bool tv_holding_row(tv_holding_rows *rows, const tv_cells *cells, tv_positions *positions,
                    tv_error *error) {
    const tv_span symbol = cell_of(rows, cells, TV_HOLDS_SYMBOL);
    if (is_note(cells))
        return pass_over(rows, cells->cell[0]);
    if (tv_cells_filled(cells) > rows->width)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "it has more cells than the header: put quotes around a number with commas");
    double size;
    if (!read_size(rows, cell_of(rows, cells, TV_HOLDS_VALUE), &size, error))
        return false;
    const bool in_money = !isnan(size);
    if (!in_money && !read_size(rows, cell_of(rows, cells, TV_HOLDS_QUANTITY), &size, error))
        return false;
    if (is_total(rows, symbol, size)) {
        rows->subtotal = 0;
        return pass_over(rows, symbol);
    }
    if (!isnan(size)) {
        rows->total += size;
        rows->subtotal += size;
    }
    if (is_cash(symbol))
        return pass_over(rows, symbol);
    if (symbol.size == 0)
        return TV_FAIL(error, TV_ERR_INVALID, "it has no symbol: add one, or delete the row");
    if (isnan(size))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" has no value or quantity: write 0 if it is not held",
                       tv_span_excerpt(symbol).text);
    return hold(rows, cells, size, in_money, positions, error);
}
