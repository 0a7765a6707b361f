#include "proto/table/positions/terms.h"

#include "proto/base/array.h"
#include "proto/table/number.h"
#include "proto/table/positions/kinds.h"

#include <math.h>
#include <string.h>

enum { OPTION_CONTRACT = 100, DAY_S = 86400, LAST_YEAR = 2099 };
#define VOL_AS_PERCENT 5.0 /* an implied volatility above this is written in percent */
#define WORTHLESS 1e-12    /* a price of 0, which in a position would mean none */

/* A sign does not say which dollar it is, but two signs are two currencies. */
static bool check_sign(const tv_position_row *r, tv_error *error) {
    static const char *const signs[] = {"$", "€", "£", "¥", "₹"};
    const tv_span value = tv_position_row_cell(r, TV_HOLDS_VALUE);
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

static bool read_currencies(const tv_position_row *r, tv_position *position, tv_error *error) {
    tv_span own = tv_position_row_cell(r, TV_HOLDS_PRICE_CURRENCY),
            plain = tv_position_row_cell(r, TV_HOLDS_CURRENCY);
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

static double size_or_zero(const tv_position_row *r, tv_holding_role role) {
    double size;
    return tv_amount_read(tv_position_row_cell(r, role), r->table->decimal, &size) ? fabs(size) : 0;
}

static bool says_short(tv_span cell) {
    return cell.size == strlen("short") && tv_has_word(cell, "short");
}

/* A table with no column for the side may show it in others. */
static bool is_short_elsewhere(const tv_position_row *r) {
    const tv_holding_columns *columns = &r->table->columns;
    bool is_short = says_short(tv_position_row_cell(r, TV_HOLDS_EITHER));
    for (size_t i = 0; i < columns->type_count; i++)
        is_short |= says_short(tv_cell(r->cells, columns->types[i]));
    return is_short || (columns->of[TV_HOLDS_LONG] != TV_NO_COLUMN &&
                        size_or_zero(r, TV_HOLDS_SHORT) > size_or_zero(r, TV_HOLDS_LONG));
}

static bool check_long(const tv_position_row *r, tv_error *error) {
    const size_t *of = r->table->columns.of;
    for (size_t i = 0; i < r->cells->count && of[TV_HOLDS_SIDE] == TV_NO_COLUMN; i++)
        if (says_short(r->cells->cell[i]) && i != of[TV_HOLDS_TERM] && i != of[TV_HOLDS_SYMBOL])
            return tv_position_row_warn(
                r,
                "is counted as long, though a cell says short: if that is its side, name "
                "the column side",
                error);
    return true;
}

/* Some brokers give a short position's value without its sign, so any sign of a short counts. A
 * future's value may be its gain, whose sign says nothing. */
static bool apply_side(tv_position_row *r, tv_error *error) {
    const tv_span side = tv_position_row_cell(r, TV_HOLDS_SIDE);
    double units;
    bool is_short = tv_has_word(side, "short s sell sold");
    if (!is_short && !tv_is_missing(side) && !tv_has_word(side, "long l buy b bought both net"))
        return TV_FAIL(error, TV_ERR_INVALID, "the side \"%s\" is neither long nor short",
                       tv_span_excerpt(side).text);
    for (tv_holding_role role = TV_HOLDS_QUANTITY; role <= TV_HOLDS_EITHER; role++)
        is_short |=
            tv_amount_read(tv_position_row_cell(r, role), r->table->decimal, &units) && units < 0;
    if (is_short || (tv_is_missing(side) && is_short_elsewhere(r))) {
        r->value = -fabs(r->value);
        r->quantity = -fabs(r->quantity);
        return true;
    }
    return r->value < 0 || check_long(r, error);
}

/* Leaves `share` at 0 for an empty cell. */
static bool read_share(const tv_position_row *r, tv_holding_role role, double *share,
                       tv_error *error) {
    const tv_span cell = tv_position_row_cell(r, role);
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
           tv_position_row_warn(
               r, "has an implied volatility above 5, which is taken as a percentage", error);
}

static bool read_expiry(const tv_position_row *r, tv_position *position, tv_error *error) {
    const tv_span cell = tv_position_row_cell(r, TV_HOLDS_EXPIRY);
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

static bool read_option(const tv_position_row *r, double multiplier, tv_position *position,
                        tv_error *error) {
    const tv_span underlying = tv_position_row_cell(r, TV_HOLDS_UNDERLYING);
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
        !tv_position_size_read(r->table, tv_position_row_cell(r, TV_HOLDS_PRICE), &price, error))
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
        !tv_position_row_warn(
            r,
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
static bool is_described_as_option(const tv_position_row *r) {
    double price = NAN;
    tv_position_size_read(r->table, tv_position_row_cell(r, TV_HOLDS_PRICE), &price, NULL);
    return tv_any_cell_has(r->cells, "call put") &&
           tv_sizes_agree(fabs(r->value / (r->quantity * price)), OPTION_CONTRACT);
}

/* The type, from the symbol or else from the columns. */
static bool find_type(const tv_position_row *r, double multiplier, tv_position *position,
                      tv_error *error) {
    const unsigned known =
        TV_SAYS_STOCK | TV_SAYS_FUTURE | TV_SAYS_OPTION | TV_SAYS_CALL | TV_SAYS_PUT | TV_SAYS_FUND;
    const tv_excerpt name = tv_span_excerpt(r->symbol);
    double strike = 0, coupon = 0;
    read_share(r, TV_HOLDS_STRIKE, &strike, NULL);
    read_share(r, TV_HOLDS_COUPON, &coupon, NULL);
    const bool expires = !tv_is_missing(tv_position_row_cell(r, TV_HOLDS_EXPIRY));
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

static bool size_linear(const tv_position_row *r, double multiplier, tv_position *position,
                        tv_error *error) {
    const double units =
        isnan(r->quantity) ? 0 : r->quantity * (isnan(multiplier) ? 1 : multiplier);
    const bool is_future = position->type == TV_FUTURE, is_notional = r->table->columns.is_notional;
    if (is_future && units != 0 && isnan(multiplier) && !(is_notional && !isnan(r->value))) {
        if (!isnan(r->value))
            return TV_FAIL(error, TV_ERR_INVALID,
                           "the future \"%s\" counts at its notional, which its market value may "
                           "not be: add a column multiplier, or one named notional",
                           position->symbol);
        if (!tv_position_row_warn(r, "is a future with no multiplier, so each is taken as one unit",
                                  error))
            return false;
    }
    if (isnan(r->value) || (r->value == 0 && units != 0)) {
        position->quantity = units;
        *position->value_currency = '\0';
        return isnan(r->value) || is_future ||
               tv_position_row_warn(r, "has a value of 0, so it is counted by its quantity", error);
    }
    position->value = r->value;
    position->units = is_notional && (is_future || isnan(multiplier)) ? 0 : units;
    return true;
}

static bool read_group(const tv_position_row *r, tv_position *position, tv_error *error) {
    const tv_span group = tv_position_row_cell(r, TV_HOLDS_GROUP);
    tv_error why;
    return tv_is_missing(group) || tv_position_text(position->group, group.at, group.size, &why) ||
           TV_FAIL(error, why.code, "a group is named like a symbol, and %s", why.message);
}

/* A file of several days' positions would be a multiple of the book. But the dates may be those of
 * lots, so they are only doubted. */
static bool check_date(const tv_position_row *r, bool was_added_to_another, tv_error *error) {
    tv_holding_rows *rows = r->table;
    const tv_excerpt date = tv_span_excerpt(tv_position_row_cell(r, TV_HOLDS_AS_OF));
    if (!*rows->first_date.text)
        rows->first_date = date;
    rows->has_dates |= *date.text && strcmp(date.text, rows->first_date.text) != 0;
    if (!rows->has_dates || !was_added_to_another || rows->has_summed_dates)
        return true;
    rows->has_summed_dates = true;
    return tv_position_row_warn(
        r,
        "comes again, and rows of all dates are added up: if each date has the whole book, "
        "keep only the latest",
        error);
}

bool tv_hold_security(tv_position_row *r, tv_error *error) {
    tv_position position = {0};
    double multiplier;
    if (!tv_position_text(position.symbol, r->symbol.at, r->symbol.size, error) ||
        !apply_side(r, error) || !read_group(r, &position, error) ||
        !tv_position_size_read(r->table, tv_position_row_cell(r, TV_HOLDS_MULTIPLIER), &multiplier,
                               error))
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

bool tv_hold_cash(tv_position_row *r, double size, tv_error *error) {
    tv_position position = {.type = TV_CASH, .value = size};
    const tv_span label = tv_position_row_label(r);
    if (isnan(size) || !read_currencies(r, &position, NULL) || !*position.currency)
        return tv_position_row_leave_out(r, "cash", error);
    if (!tv_position_text(position.symbol, label.at, label.size, NULL))
        memcpy(position.symbol, position.currency, TV_CURRENCY_SIZE);
    r->table->held++;
    return read_group(r, &position, error) && tv_positions_add(r->positions, &position, error);
}
