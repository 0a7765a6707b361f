#include "proto/table/positions/rows.h"

#include "proto/base/array.h"
#include "proto/table/number.h"
#include "proto/table/positions/kinds.h"

#include <math.h>
#include <string.h>

enum { HEADING_MIN = 5 }; /* a shorter word for a kind of holding may be a ticker */
enum { NOTE_SPACES = 2, WIDE_TABLE = 4, OPTION_CONTRACT = 100, DAY_S = 86400, LAST_YEAR = 2099 };
#define TOTAL_TOLERANCE 1e-3 /* a total may be of figures that were rounded afterwards */
#define VOL_AS_PERCENT 5.0   /* an implied volatility above this is written in percent */
#define WORTHLESS 1e-12      /* a price of 0, which in a position would mean none */

static const char total_words[] = "total totals subtotal sum summe gesamt totale";

/* One row as it is read. A size that it does not give is NaN. */
typedef struct {
    tv_holding_rows *table;
    const tv_cells *cells;
    uint64_t line;
    tv_positions *positions;
    tv_span symbol;
    double value, quantity;
    unsigned says;
    tv_span type; /* the cell that says what cannot be priced */
} row;

static tv_span cell_of(const row *r, tv_holding_role role) {
    return tv_cell(r->cells, r->table->columns.of[role]);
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

static bool is_near(double a, double b) {
    return fabs(a - b) <= TOTAL_TOLERANCE * fabs(b);
}

static bool any_cell_has(const tv_cells *cells, const char *words) {
    for (size_t i = 0; i < cells->count; i++)
        if (tv_has_word(cells->cell[i], words))
            return true;
    return false;
}

/* As in "IBM Total", or "Total for IBM". */
static bool names_a_holding(const row *r) {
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
static bool is_total(const row *r, double size) {
    const tv_holding_rows *rows = r->table;
    const bool unnamed = tv_is_missing(r->symbol), says_so = tv_has_word(r->symbol, total_words);
    const bool lacks_quantity =
        isnan(r->quantity) && rows->columns.of[TV_HOLDS_QUANTITY] != TV_NO_COLUMN;
    if (unnamed ? any_cell_has(r->cells, total_words) && (isnan(r->quantity) || isnan(r->value))
                : says_so && (isnan(size) || names_a_holding(r) ||
                              (lacks_quantity && !tv_span_equal(r->symbol, tv_span_of("TOTAL")) &&
                               r->symbol.size > 3)))
        return true;
    return (says_so || unnamed) && rows->held + rows->passed_over > 0 &&
           (is_near(size, rows->total) || is_near(size, rows->subtotal));
}

/* Prose, such as a broker's disclaimer: several words with no number beside them, which either
 * stand alone or end as a sentence. In a wide table, so is a heading such as an account's name,
 * and in any table one such as "Account: Joint". */
static bool is_note(const row *r) {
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

/* The symbol, or else the longest cell of words. Empty if there is none. */
static tv_span label_of(const row *r) {
    tv_span label = {"", 0};
    if (!tv_is_missing(r->symbol))
        return r->symbol;
    size_t most = 0;
    for (size_t i = 0; i < r->cells->count; i++) {
        const tv_span cell = r->cells->cell[i];
        size_t letters = 0;
        for (size_t k = 0; k < cell.size; k++)
            letters += (unsigned char)cell.at[k] >= 'A';
        if (letters > most && !tv_is_missing(cell) &&
            tv_number_mark(cell) == TV_MARK_NOT_A_NUMBER) {
            most = letters;
            label = cell;
        }
    }
    return label;
}

static bool leave_out(const row *r, const char *why, tv_error *error) {
    r->table->passed_over++;
    return tv_positions_leave_out(r->positions, tv_span_excerpt(label_of(r)).text, r->line, why) ||
           TV_FAIL_MEMORY(error);
}

static bool warn(const row *r, const char *what, tv_error *error) {
    return tv_positions_warn(r->positions, "line %ju: \"%s\" %s", (uintmax_t)r->line,
                             tv_span_excerpt(label_of(r)).text, what) ||
           TV_FAIL_MEMORY(error);
}

/* A sign does not say which dollar it is, but two signs are two currencies. */
static bool check_sign(const row *r, tv_error *error) {
    static const char *const signs[] = {"$", "€", "£", "¥", "₹"};
    const tv_span value = cell_of(r, TV_HOLDS_VALUE);
    const char **earlier = &r->table->currency_sign;
    for (size_t i = 0; i < TV_COUNT(signs); i++) {
        if (!memmem(value.at, value.size, signs[i], strlen(signs[i])))
            continue;
        if (*earlier && *earlier != signs[i])
            return TV_FAIL(error, TV_ERR_INVALID,
                           "this is in %s, and an earlier row in %s: give every value in one "
                           "currency, or add a column currency",
                           signs[i], *earlier);
        *earlier = signs[i];
    }
    return true;
}

static bool read_currencies(const row *r, tv_position *position, tv_error *error) {
    tv_span own = cell_of(r, TV_HOLDS_PRICE_CURRENCY), plain = cell_of(r, TV_HOLDS_CURRENCY);
    if (position->type == TV_CASH && tv_is_missing(own) && tv_is_currency_code(r->symbol))
        own = r->symbol;
    if (tv_is_missing(own))
        own = plain;
    if (tv_is_missing(own) ? !check_sign(r, error)
                           : !tv_currency_read(position->currency, own.at, own.size, error))
        return false;
    if (isnan(r->value))
        return true;
    memcpy(position->value_currency, r->table->columns.value_currency, TV_CURRENCY_SIZE);
    if (!*position->value_currency && !tv_is_missing(plain) &&
        !tv_currency_read(position->value_currency, plain.at, plain.size, error))
        return false;
    if (strcmp(position->currency, position->value_currency) == 0)
        *position->value_currency = '\0';
    return true;
}

static double size_or_zero(const row *r, tv_holding_role role) {
    double size;
    return tv_amount_read(cell_of(r, role), r->table->decimal, &size) ? fabs(size) : 0;
}

static bool says_short(tv_span cell) {
    return cell.size == strlen("short") && tv_has_word(cell, "short");
}

/* A table with no column for the side may show it in others. */
static bool is_short_elsewhere(const row *r) {
    const tv_holding_columns *columns = &r->table->columns;
    bool is_short = says_short(cell_of(r, TV_HOLDS_EITHER));
    for (size_t i = 0; i < columns->type_count; i++)
        is_short |= says_short(tv_cell(r->cells, columns->types[i]));
    return is_short || (columns->of[TV_HOLDS_LONG] != TV_NO_COLUMN &&
                        size_or_zero(r, TV_HOLDS_SHORT) > size_or_zero(r, TV_HOLDS_LONG));
}

static bool check_long(const row *r, tv_error *error) {
    const size_t *of = r->table->columns.of;
    for (size_t i = 0; i < r->cells->count && of[TV_HOLDS_SIDE] == TV_NO_COLUMN; i++)
        if (says_short(r->cells->cell[i]) && i != of[TV_HOLDS_TERM] && i != of[TV_HOLDS_SYMBOL])
            return warn(r,
                        "is counted as long, though a cell says short: if that is its side, name "
                        "the column side",
                        error);
    return true;
}

/* Some brokers give a short position's value without its sign, so any sign of a short counts. A
 * future's value may be its gain, whose sign says nothing. */
static bool apply_side(row *r, tv_error *error) {
    const tv_span side = cell_of(r, TV_HOLDS_SIDE);
    double units;
    bool is_short = tv_has_word(side, "short s sell sold");
    if (!is_short && !tv_is_missing(side) && !tv_has_word(side, "long l buy b bought both net"))
        return TV_FAIL(error, TV_ERR_INVALID, "the side \"%s\" is neither long nor short",
                       tv_span_excerpt(side).text);
    for (tv_holding_role role = TV_HOLDS_QUANTITY; role <= TV_HOLDS_EITHER; role++)
        is_short |= tv_amount_read(cell_of(r, role), r->table->decimal, &units) && units < 0;
    if (is_short || (tv_is_missing(side) && is_short_elsewhere(r))) {
        r->value = -fabs(r->value);
        r->quantity = -fabs(r->quantity);
        return true;
    }
    return r->value < 0 || check_long(r, error);
}

static void read_types(row *r) {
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
static bool is_cash(const row *r) {
    tv_span symbol = r->symbol;
    if (tv_span_equal(symbol, tv_span_of("Cash")) || tv_span_equal(symbol, tv_span_of("cash")) ||
        tv_span_take_prefix(&symbol, "Cash & ") || tv_span_take_prefix(&symbol, "Cash and ") ||
        tv_span_take_suffix(&symbol, "**"))
        return true;
    double price = NAN;
    read_size(r->table, cell_of(r, TV_HOLDS_PRICE), &price, NULL);
    const bool has_both = !isnan(r->value) && !isnan(r->quantity);
    const bool at_par = has_both ? fabs(r->value / r->quantity - 1) < 10 * TOTAL_TOLERANCE
                                 : isnan(price) || price == 1;
    if (r->says & TV_SAYS_CASH)
        return at_par || tv_is_missing(symbol) || tv_is_currency_code(symbol);
    if (tv_is_missing(symbol))
        return tv_names_money_fund(r->cells) || any_cell_has(r->cells, "cash");
    /* A security has a quantity, where the table gives those, and its price is not just 1. An
     * American money fund's ticker has five letters, and ends in XX. */
    const bool is_money = has_both ? at_par
                                   : at_par && isnan(r->quantity) &&
                                         r->table->columns.of[TV_HOLDS_QUANTITY] != TV_NO_COLUMN;
    return (at_par && tv_names_money_fund(r->cells)) ||
           (is_money && (tv_has_word(symbol, "cash") || tv_is_currency_code(symbol) ||
                         (symbol.size == 5 && tv_span_take_suffix(&symbol, "XX"))));
}

/* Leaves `share` at 0 for an empty cell. */
static bool read_share(const row *r, tv_holding_role role, double *share, tv_error *error) {
    const tv_span cell = cell_of(r, role);
    tv_number number;
    if (tv_is_missing(cell))
        return true;
    if (!tv_number_read(cell, r->table->decimal, &number))
        return TV_FAIL(error, TV_ERR_INVALID, "\"%s\" is not a number", tv_span_excerpt(cell).text);
    const bool in_percent = number.percent || r->table->columns.in_percent[role];
    const bool presumed =
        !in_percent && role == TV_HOLDS_IMPLIED_VOL && number.value > VOL_AS_PERCENT;
    *share = in_percent || presumed ? number.value / 100 : number.value;
    return !presumed ||
           warn(r, "has an implied volatility above 5, which is taken as a percentage", error);
}

static bool read_expiry(const row *r, tv_position *position, tv_error *error) {
    const tv_span cell = cell_of(r, TV_HOLDS_EXPIRY);
    tv_date date;
    int64_t day;
    if (tv_is_missing(cell) || position->expiry_s > 0)
        return true;
    if (!tv_date_scan(cell, &date) || date.lone_pair ||
        !tv_date_days(&date, date.dotted ? TV_ORDER_DMY : r->table->order, LAST_YEAR, &day))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the expiry \"%s\" is not one date: write it as 2024-06-21",
                       tv_span_excerpt(cell).text);
    position->expiry_s =
        (double)(day * DAY_S + (date.clock.second ? date.clock.second - date.clock.offset_s : 0));
    return true;
}

static bool read_option(const row *r, double multiplier, tv_position *position, tv_error *error) {
    const tv_span underlying = cell_of(r, TV_HOLDS_UNDERLYING);
    if (!tv_is_missing(underlying) && !tv_span_equal(underlying, r->symbol)) {
        if (!*position->name)
            memcpy(position->name, position->symbol, sizeof position->name);
        if (!tv_position_text(position->symbol, underlying.at, underlying.size, error))
            return false;
    }
    double price;
    if ((position->strike == 0 && !read_share(r, TV_HOLDS_STRIKE, &position->strike, error)) ||
        !read_expiry(r, position, error) ||
        !read_share(r, TV_HOLDS_IMPLIED_VOL, &position->implied_vol, error) ||
        !read_share(r, TV_HOLDS_DELTA, &position->delta, error) ||
        !read_share(r, TV_HOLDS_RATE, &position->rate, error) ||
        !read_share(r, TV_HOLDS_YIELD, &position->yield, error) ||
        !read_size(r->table, cell_of(r, TV_HOLDS_PRICE), &price, error))
        return false;
    if (isnan(r->quantity)) {
        position->value = r->value; /* which is refused */
        return true;
    }
    const bool has_premium = !isnan(r->value) && r->quantity != 0 &&
                             !r->table->columns.is_notional && !*position->value_currency;
    /* A value and a price together show the size of a contract. */
    if (isnan(multiplier) && has_premium && price > 0 && r->value != 0)
        multiplier = pow(10, round(log10(fabs(r->value / r->quantity) / price)));
    if (isnan(multiplier) && !*position->name &&
        !warn(r,
              "is an option with no multiplier, so each is on one unit: if the quantity is of "
              "contracts, add a column multiplier",
              error))
        return false;
    if (isnan(multiplier))
        multiplier = *position->name ? OPTION_CONTRACT : 1;
    position->quantity = r->quantity * multiplier;
    if (isnan(price) && has_premium)
        price = fabs(r->value / position->quantity);
    position->price = isnan(price) ? 0 : fmax(fabs(price), WORTHLESS);
    *position->value_currency = '\0';
    if (r->says & TV_SAYS_FUTURE)
        position->yield = position->rate;
    return true;
}

/* A fund may have such a word in its name, but its units are not contracts. */
static bool is_described_as_option(const row *r) {
    double price = NAN;
    read_size(r->table, cell_of(r, TV_HOLDS_PRICE), &price, NULL);
    return any_cell_has(r->cells, "call put") &&
           is_near(fabs(r->value / (r->quantity * price)), OPTION_CONTRACT);
}

/* The type, from the symbol or else from the columns. */
static bool find_type(const row *r, double multiplier, tv_position *position, tv_error *error) {
    const unsigned known =
        TV_SAYS_STOCK | TV_SAYS_FUTURE | TV_SAYS_OPTION | TV_SAYS_CALL | TV_SAYS_PUT | TV_SAYS_FUND;
    const tv_excerpt name = tv_span_excerpt(r->symbol);
    double strike = 0, coupon = 0;
    read_share(r, TV_HOLDS_STRIKE, &strike, NULL);
    read_share(r, TV_HOLDS_COUPON, &coupon, NULL);
    const bool expires = !tv_is_missing(cell_of(r, TV_HOLDS_EXPIRY));
    if (((r->says & TV_SAYS_OTHER) && !(r->says & TV_SAYS_FUND)) ||
        (!(r->says & known) && ((r->says & TV_SAYS_UNKNOWN) || coupon != 0)))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" is marked as \"%s\", which cannot be priced: delete the row, or "
                       "give its type as stock if its value moves with its symbol's price",
                       name.text, r->type.size ? tv_span_excerpt(r->type).text : "a bond");
    if (tv_position_read_option_symbol(position))
        return true;
    if (r->says & (TV_SAYS_CALL | TV_SAYS_PUT))
        position->type = r->says & TV_SAYS_CALL ? TV_CALL : TV_PUT;
    else if ((r->says & TV_SAYS_OPTION) || strike != 0 || is_described_as_option(r))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" is an option whose terms cannot be read: give its type as call or "
                       "put, with its strike and expiry, or use its OCC symbol",
                       name.text);
    else if ((r->says & TV_SAYS_FUTURE) || (!(r->says & known) && !isnan(r->quantity) &&
                                            (multiplier > 1 || (expires && multiplier > 0))))
        position->type = TV_FUTURE;
    else if (expires && !(r->says & known))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" has an expiry, so it is no stock: give its type, or delete the row",
                       name.text);
    return true;
}

static bool size_linear(const row *r, double multiplier, tv_position *position, tv_error *error) {
    const double units =
        isnan(r->quantity) ? 0 : r->quantity * (isnan(multiplier) ? 1 : multiplier);
    const bool is_future = position->type == TV_FUTURE, is_notional = r->table->columns.is_notional;
    if (is_future && units != 0 && isnan(multiplier) && !(is_notional && !isnan(r->value))) {
        if (!isnan(r->value))
            return TV_FAIL(error, TV_ERR_INVALID,
                           "the future \"%s\" counts at its notional, which its market value may "
                           "not be: add a column multiplier, or one named notional",
                           position->symbol);
        if (!warn(r, "is a future with no multiplier, so each is taken as one unit", error))
            return false;
    }
    if (isnan(r->value) || (r->value == 0 && units != 0)) {
        position->quantity = units;
        *position->value_currency = '\0';
        return isnan(r->value) || is_future ||
               warn(r, "has a value of 0, so it is counted by its quantity", error);
    }
    position->value = r->value;
    position->units = is_notional && (is_future || isnan(multiplier)) ? 0 : units;
    return true;
}

static bool read_group(const row *r, tv_position *position, tv_error *error) {
    const tv_span group = cell_of(r, TV_HOLDS_GROUP);
    tv_error why;
    return tv_is_missing(group) || tv_position_text(position->group, group.at, group.size, &why) ||
           TV_FAIL(error, why.code, "a group is named like a symbol, and %s", why.message);
}

/* A file of several days' positions would be a multiple of the book. But the dates may be those of
 * lots, so they are only doubted. */
static bool check_date(const row *r, bool was_added_to_another, tv_error *error) {
    tv_holding_rows *rows = r->table;
    const tv_excerpt date = tv_span_excerpt(cell_of(r, TV_HOLDS_AS_OF));
    if (!*rows->first_date.text)
        rows->first_date = date;
    rows->has_dates |= *date.text && strcmp(date.text, rows->first_date.text) != 0;
    if (!rows->has_dates || !was_added_to_another || rows->has_summed_dates)
        return true;
    rows->has_summed_dates = true;
    return warn(r,
                "comes again, and rows of all dates are added up: if each date has the whole book, "
                "keep only the latest",
                error);
}

static bool hold(row *r, tv_error *error) {
    tv_position position = {0};
    double multiplier;
    if (!tv_position_text(position.symbol, r->symbol.at, r->symbol.size, error) ||
        !apply_side(r, error) || !read_group(r, &position, error) ||
        !read_size(r->table, cell_of(r, TV_HOLDS_MULTIPLIER), &multiplier, error))
        return false;
    if (multiplier <= 0)
        return TV_FAIL(error, TV_ERR_INVALID, "a multiplier must be above 0");
    r->table->held++;
    const size_t count = r->positions->count;
    return find_type(r, multiplier, &position, error) && read_currencies(r, &position, error) &&
           (tv_is_option(&position) ? read_option : size_linear)(r, multiplier, &position, error) &&
           tv_positions_add(r->positions, &position, error) &&
           check_date(r, r->positions->count == count, error);
}

/* Whether it counts depends on the book's currency, so only cash that names none is left out. */
static bool hold_cash(row *r, double size, tv_error *error) {
    tv_position position = {.type = TV_CASH, .value = size};
    const tv_span label = label_of(r);
    if (isnan(size) || !read_currencies(r, &position, NULL) || !*position.currency)
        return leave_out(r, "cash", error);
    if (!tv_position_text(position.symbol, label.at, label.size, NULL))
        memcpy(position.symbol, position.currency, TV_CURRENCY_SIZE);
    r->table->held++;
    return read_group(r, &position, error) && tv_positions_add(r->positions, &position, error);
}

static bool read_sizes(row *r, tv_error *error) {
    if (tv_cells_filled(r->cells) > r->table->width)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "it has more cells than the header: put quotes around a number with commas");
    /* Beside a value, a quantity that cannot be read is only a check that is lost. */
    return read_size(r->table, cell_of(r, TV_HOLDS_VALUE), &r->value, error) &&
           (read_size(r->table, cell_of(r, TV_HOLDS_QUANTITY), &r->quantity,
                      isnan(r->value) ? error : NULL) ||
            !isnan(r->value));
}

bool tv_holding_row(tv_holding_rows *rows, const tv_cells *cells, uint64_t line,
                    tv_positions *positions, tv_error *error) {
    row r = {rows, cells, line, positions,
             .symbol = tv_cell(cells, rows->columns.of[TV_HOLDS_SYMBOL])};
    if (is_note(&r))
        return leave_out(&r, "a note", error);
    if (rows->at_lot || tv_has_word(tv_cell(cells, rows->level), "lot lots"))
        return leave_out(&r, "a lot, which its summary counts", error);
    if (!read_sizes(&r, error))
        return false;
    if (tv_is_missing(r.symbol) && !tv_is_missing(cell_of(&r, TV_HOLDS_UNDERLYING)))
        r.symbol = cell_of(&r, TV_HOLDS_UNDERLYING);
    const double size = isnan(r.value) ? r.quantity : r.value;
    read_types(&r);
    const bool cash = is_cash(&r);
    if (!(cash && !any_cell_has(cells, total_words)) && is_total(&r, size)) {
        rows->subtotal = 0;
        return leave_out(&r, "a total", error);
    }
    if (!isnan(size)) {
        rows->total += size;
        rows->subtotal += size;
    }
    if (cash)
        return hold_cash(&r, size, error);
    if (tv_has_word(label_of(&r), "pending unsettled accrued") && isnan(r.quantity))
        return leave_out(&r, "not yet settled", error);
    if (tv_is_missing(r.symbol) && label_of(&r).size)
        return leave_out(&r, "it has no symbol", error) &&
               (isnan(size) || warn(&r, "has no symbol, so its risk is not counted", error));
    if (r.symbol.size == 0)
        return TV_FAIL(error, TV_ERR_INVALID, "it has no symbol: add one, or delete the row");
    if (isnan(size))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" has no value or quantity: write 0 if it is not held",
                       tv_span_excerpt(r.symbol).text);
    return hold(&r, error) &&
           (!rows->at_possible_sum || warn(&r,
                                           "equals the sum of the rows beside it, and all are "
                                           "counted: if those are its lots, delete them",
                                           error));
}
