#include "daemon/estimator/portfolio/valuation.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/calendar/market.h"
#include "daemon/estimator/portfolio/rates.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A value is far from quantity times price beyond this factor. A stale export stays within it. */
#define FAR_RATIO 1.3
/* An option's price is not met if the nearest that it can have is further off than this share. */
#define PRICE_TOLERANCE 0.01
#define IMPLIED_VOL_MAX 5.0
/* Where prices have a time of day, an expiry that has none is at about New York's close. */
enum { EXPIRY_HOUR = 20 };

static const char *value_currency_of(const tv_position *position) {
    return *position->value_currency ? position->value_currency : position->currency;
}

static bool take_currency(const tv_positions *positions, char currency[TV_CURRENCY_SIZE],
                          tv_error *error) {
    for (size_t i = 0; i < positions->count; i++) {
        const char *own = value_currency_of(&positions->items[i]);
        if (positions->items[i].type == TV_CASH || !*own || strcmp(own, TV_BOOK_CURRENCY) == 0 ||
            strcmp(own, currency) == 0)
            continue;
        if (*currency && strcmp(tv_major_currency(own), tv_major_currency(currency)) != 0)
            return TV_FAIL(error, TV_ERR_INVALID,
                           "there are positions in %s and in %s: name the book's currency, as in "
                           "--currency %s, or give every value in one currency",
                           currency, own, tv_major_currency(currency));
        own = *currency ? tv_major_currency(own) : own;
        memcpy(currency, own, strlen(own) + 1);
    }
    return true;
}

bool tv_book_currency(const tv_book_request *request, char currency[TV_CURRENCY_SIZE],
                      tv_error *error) {
    memcpy(currency, request->currency, TV_CURRENCY_SIZE);
    return *currency || (take_currency(&request->positions, currency, error) &&
                         take_currency(&request->trades, currency, error));
}

typedef struct {
    tv_rate own, of_value;
    const tv_member *member;
    bool unconverted; /* its value is converted already, and no rate was asked for */
} binding;

typedef struct {
    tv_valuation *valuation;
    const tv_book_terms *terms;
    binding *bindings;
    const tv_member **used;
    size_t used_count, unconverted;
    bool *is_used;
} builder;

static void use(builder *b, const tv_member *member) {
    if (member && !b->is_used[member->index]) {
        b->is_used[member->index] = true;
        b->used[b->used_count++] = member;
    }
}

static const char *name_of(const tv_position *position) {
    return *position->name ? position->name : position->symbol;
}

static bool bind(builder *b, const tv_position *position, tv_error *error) {
    const tv_book_terms *terms = b->terms;
    tv_valuation *v = b->valuation;
    binding *bound = &b->bindings[v->count];
    const bool is_other = *position->currency && strcmp(tv_major_currency(position->currency),
                                                        tv_major_currency(terms->currency)) != 0;
    *bound = (binding){.unconverted = !*terms->request->currency && is_other &&
                                      (*position->value_currency || !*terms->currency)};
    const char *own = bound->unconverted    ? ""
                      : *position->currency ? position->currency
                                            : position->value_currency;
    if (!tv_rate_find(terms->panel, terms->request, own, terms->currency, &bound->own, error) ||
        !tv_rate_find(terms->panel, terms->request, value_currency_of(position), terms->currency,
                      &bound->of_value, error))
        return false;
    if (position->type == TV_CASH && !bound->own.legs[0])
        return tv_positions_leave_out(&v->remarks, position->symbol, 0,
                                      bound->unconverted ? "cash, in a book that names no currency"
                                                         : "cash") ||
               TV_FAIL_MEMORY(error);
    b->unconverted += bound->unconverted;
    if (position->type != TV_CASH)
        use(b, bound->member = tv_panel_find(terms->panel, position->symbol));
    for (size_t leg = 0; leg < TV_RATE_LEGS; leg++) {
        use(b, bound->own.legs[leg]);
        use(b, bound->of_value.legs[leg]);
    }
    v->holdings[v->count++] = (tv_holding){.position = position};
    return true;
}

static bool rate_value(const tv_rate *rate, double *value, tv_error *error) {
    *value = rate->scale;
    for (size_t leg = 0; leg < TV_RATE_LEGS && rate->legs[leg]; leg++) {
        const tv_member *member = rate->legs[leg];
        if (member->absolute || !(member->price > 0))
            return TV_FAIL(error, TV_ERR_INVALID,
                           "the rate \"%s\" must be fed as prices, under changes = log",
                           member->symbol);
        *value = rate->power[leg] > 0 ? *value * member->price : *value / member->price;
    }
    return true;
}

static bool is_far(double a, double b) {
    return !(a / b < FAR_RATIO && b / a < FAR_RATIO && a / b > 0);
}

/* `rate` turns its symbol's prices into the book's money, in which `stated` is its value. */
static bool value_linear(tv_valuation *v, tv_holding *h, const binding *bound, double rate,
                         double stated, tv_error *error) {
    const tv_position *position = h->position;
    const tv_member *member = bound->member;
    double quantity = position->quantity;
    const double implied = position->units * rate * member->price;
    if (position->units != 0 && (bound->unconverted || is_far(stated, implied))) {
        if (position->type == TV_FUTURE && bound->unconverted)
            return TV_FAIL(error, TV_ERR_INVALID,
                           "the future \"%s\" is in %s: name the book's currency with --currency",
                           position->symbol, position->currency);
        if (position->type == TV_FUTURE) { /* so that was its gain, and not its notional */
            quantity += position->units;
            stated = 0;
        } else if (!bound->unconverted && !isnan(implied) &&
                   !tv_positions_warn(&v->remarks,
                                      "\"%s\" is counted at its value of %.2f, but its quantity at "
                                      "the latest price is %.2f: check its type, multiplier, "
                                      "currency and symbol",
                                      position->symbol, stated, implied))
            return TV_FAIL_MEMORY(error);
    }
    if (isnan(member->price) && (member->absolute || quantity != 0))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" is fed as returns, so it has no price: give its value in money, "
                       "under changes = log",
                       position->symbol);
    if (member->absolute && member->price == 0 && stated != 0)
        return TV_FAIL(error, TV_ERR_INVALID, "the price of \"%s\" is 0: give its quantity",
                       position->symbol);
    quantity *= rate;
    h->exposure = h->value = stated + (quantity != 0 ? quantity * member->price : 0);
    if (quantity != 0 && member->trusted_price > member->price) /* risk does not fall */
        h->exposure = stated + quantity * member->trusted_price;
    if (member->absolute)
        h->exposure = quantity + (stated != 0 ? stated / member->price : 0);
    h->funded = position->type == TV_FUTURE ? 0 : h->value;
    return true;
}

static double years_left(const tv_position *position, int64_t time_ns) {
    const bool at_close =
        fmod(position->expiry_s, TV_DAY_S) == 0 && time_ns % (TV_DAY_S * TV_NS_PER_S) != 0;
    const double left_s = position->expiry_s + (at_close ? EXPIRY_HOUR * TV_HOUR_S : 0) -
                          (double)time_ns / (double)TV_NS_PER_S;
    return left_s / (TV_DAY_S * TV_DAYS_PER_YEAR);
}

static bool find_premium(tv_valuation *v, tv_holding *h, tv_error *error) {
    const tv_position *p = h->position;
    if (p->implied_vol == 0)
        h->option.vol = tv_option_implied_vol(&h->option, h->spot, p->price);
    if (h->option.vol > IMPLIED_VOL_MAX)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the price %g of the %s \"%s\" implies a volatility of over 500%%: give the "
                       "price for one unit, and check its multiplier and strike",
                       p->price, tv_position_type_name(p->type), name_of(p));
    h->premium = tv_option_price(&h->option, h->spot);
    return p->implied_vol > 0 || h->premium - p->price <= PRICE_TOLERANCE * h->premium ||
           tv_positions_warn(&v->remarks,
                             "the price %g of the %s \"%s\" is below the least that it is worth at "
                             "the latest price, so it is counted at %g, with no time value",
                             p->price, tv_position_type_name(p->type), name_of(p), h->premium) ||
           TV_FAIL_MEMORY(error);
}

static bool value_option(tv_valuation *v, tv_holding *h, double rate, tv_error *error) {
    const tv_position *p = h->position;
    const double years = years_left(p, v->panel->facts.time_ns);
    if (!(h->spot > 0))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "an option on \"%s\" needs a price above 0 for it: feed it as prices",
                       p->symbol);
    if (p->expiry_s > 0 && years * TV_DAYS_PER_YEAR < -0.5)
        return (tv_positions_leave_out(&v->remarks, name_of(p), 0, "an option that has expired") &&
                tv_positions_warn(&v->remarks, "the %s \"%s\" has expired, and counts as nothing",
                                  tv_position_type_name(p->type), name_of(p))) ||
               TV_FAIL_MEMORY(error);
    h->units = p->quantity * rate;
    h->premium = p->price;
    h->repriced = p->strike > 0 && p->expiry_s > 0 && (p->implied_vol > 0 || p->price > 0);
    h->option = (tv_option_terms){p->type == TV_CALL, p->strike, fmax(years, 0),
                                  p->implied_vol,     p->rate,   p->yield};
    if (h->repriced ? !find_premium(v, h, error)
                    : !tv_positions_warn(&v->remarks,
                                         "the %s \"%s\" is counted by its delta alone, with no "
                                         "gamma: give its strike, expiry and implied_vol",
                                         tv_position_type_name(p->type), name_of(p)) &&
                          !TV_FAIL_MEMORY(error))
        return false;
    const double delta = h->repriced ? tv_option_delta(&h->option, h->spot)
                                     : copysign(p->delta, p->type == TV_CALL ? 1 : -1);
    h->exposure = h->units * delta * (h->absolute ? 1 : h->spot);
    h->funded = h->value = h->units * h->premium;
    v->reprices |= h->repriced;
    return true;
}

static int place_of(const tv_panel *panel, const tv_member *member) {
    return member ? (int)(tv_panel_find(panel, member->symbol) - panel->members) : TV_NO_MEMBER;
}

static bool value_holding(tv_valuation *v, tv_holding *h, const binding *bound, tv_error *error) {
    assert(h->position);
    double rate, rate_of_value;
    if (!rate_value(&bound->own, &rate, error) ||
        !rate_value(&bound->of_value, &rate_of_value, error))
        return false;
    const double stated = h->position->value * rate_of_value;
    h->of = place_of(v->panel, bound->member);
    if (!bound->member) {
        h->funded = h->value = stated + h->position->quantity * rate;
    } else {
        h->absolute = bound->member->absolute;
        h->spot = bound->member->price;
        if (tv_is_option(h->position) ? !value_option(v, h, rate, error)
                                      : !value_linear(v, h, bound, rate, stated, error))
            return false;
        v->exposure[h->of] += h->exposure;
    }
    for (size_t leg = 0; leg < TV_RATE_LEGS && bound->own.legs[leg]; leg++) {
        h->rate_of[leg] = place_of(v->panel, bound->own.legs[leg]);
        h->power[leg] = bound->own.power[leg];
        v->exposure[h->rate_of[leg]] += h->power[leg] * h->funded;
    }
    v->value += h->value;
    v->gross += fabs(h->value);
    return true;
}

/* Daily rows of currencies often have one for Sunday evening. After Friday's, the next trading day
 * is then only those few hours. */
static bool awaits_sunday_evening(const tv_returns *returns) {
    enum { FRIDAY = 4, DAYS_SINCE_SUNDAY = 5 };
    const int64_t today = returns->rings[TV_GRID_DAYS].open_slot;
    if (returns->rings[TV_GRID_HOURS].count > 0 || tv_weekday_of(today) != FRIDAY)
        return false;
    tv_slot_return list[TV_RING_LIST_SIZE];
    const size_t count = tv_returns_list(returns, TV_GRID_DAYS, list);
    for (size_t k = 0; k + 1 < count && list[k].slot >= today - DAYS_SINCE_SUNDAY; k++)
        if (list[k].slot == today - DAYS_SINCE_SUNDAY)
            return list[k + 1].slot < list[k].slot - 1;
    return false;
}

static bool check_sundays(tv_valuation *v, tv_error *error) {
    for (size_t i = 0; i < v->panel->facts.count; i++)
        if (awaits_sunday_evening(&v->panel->returns[i]))
            return tv_positions_warn(
                       &v->remarks,
                       "\"%s\" has daily rows for Sundays, so its next trading day is "
                       "only Sunday evening: to count Monday's risk, leave out those "
                       "rows, and give a daemon the rest with --replace",
                       v->panel->members[i].symbol) ||
                   TV_FAIL_MEMORY(error);
    return true;
}

static bool build(builder *b, const tv_positions *positions, bool in_context, tv_error *error) {
    tv_valuation *v = b->valuation;
    const tv_book_request *request = b->terms->request;
    for (size_t i = 0; i < positions->count; i++)
        if (!bind(b, &positions->items[i], error))
            return false;
    if (v->count == 0)
        return TV_FAIL(error, TV_ERR_INVALID, TV_ONLY_CASH);
    if (in_context)
        use(b, tv_panel_find(b->terms->panel, request->benchmark));
    for (size_t i = 0; in_context && i < request->shock_count; i++)
        use(b, tv_panel_find(b->terms->panel, request->shocks[i].symbol));
    v->panel = tv_panel_subset(b->terms->panel, b->used, b->used_count, error);
    if (!v->panel || !tv_panel_check(v->panel, error) || !check_sundays(v, error))
        return false;
    for (size_t i = 0; i < v->count; i++)
        if (!value_holding(v, &v->holdings[i], &b->bindings[i], error))
            return false;
    return !b->unconverted ||
           tv_positions_warn(&v->remarks,
                             "%zu position(s) are priced in another currency, whose risk is not "
                             "counted: name the book's with --currency",
                             b->unconverted) ||
           TV_FAIL_MEMORY(error);
}

bool tv_valuation_make(tv_valuation *valuation, const tv_book_terms *terms,
                       const tv_positions *positions, bool in_context, tv_error *error) {
    const size_t symbols = terms->panel->facts.count;
    tv_valuation_free(valuation);
    valuation->holdings = calloc(positions->count + 1, sizeof(tv_holding));
    valuation->exposure = calloc(symbols, sizeof(double));
    builder b = {valuation, terms, calloc(positions->count + 1, sizeof(binding)),
                 calloc(symbols, sizeof(const tv_member *)),
                 .is_used = calloc(symbols, sizeof(bool))};
    const bool ok = valuation->holdings && valuation->exposure && b.bindings && b.used && b.is_used
                        ? build(&b, positions, in_context, error)
                        : TV_FAIL_MEMORY(error);
    free(b.bindings);
    free((void *)b.used);
    free(b.is_used);
    return ok;
}

void tv_valuation_free(tv_valuation *valuation) {
    tv_panel_destroy(valuation->panel);
    free(valuation->holdings);
    free(valuation->exposure);
    tv_positions_free(&valuation->remarks);
    *valuation = (tv_valuation){0};
}
