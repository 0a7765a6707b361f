/* Holdings as they were valued at one time, in a saved form, and what they have gained since. */
#include "daemon/estimator/portfolio/state.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/array.h"

#include <math.h>

/* Where a price's change and its level's differ by more than this, a split lies between them. */
#define ACTION_MIN 0.03

static const size_t numbers[] = {
    offsetof(tv_holding, spot),         offsetof(tv_holding, exposure),
    offsetof(tv_holding, funded),       offsetof(tv_holding, units),
    offsetof(tv_holding, premium),      offsetof(tv_holding, option.strike),
    offsetof(tv_holding, option.years), offsetof(tv_holding, option.vol),
    offsetof(tv_holding, option.rate),  offsetof(tv_holding, option.yield),
};
enum { ABSOLUTE = 1, REPRICED = 2, CALL = 4 };

static double level_of(const tv_panel *panel, const tv_member *member) {
    return panel->returns[member - panel->members].level + member->own_moves;
}

void tv_book_mark(const tv_book *book, tv_bytes *mark) {
    const tv_valuation *v = &book->now.valuation;
    tv_bytes_clear(mark);
    tv_put_i64(mark, v->panel->facts.time_ns);
    tv_put_u16(mark, (uint16_t)v->panel->facts.count);
    for (const tv_member *m = v->panel->members; m < v->panel->members + v->panel->facts.count;
         m++) {
        tv_put_text(mark, m->symbol);
        tv_put_f64(mark, m->price);
        tv_put_f64(mark, level_of(v->panel, m));
    }
    for (const tv_holding *h = v->holdings; h < v->holdings + v->count; h++) {
        tv_put_u8(mark, (uint8_t)((h->absolute ? ABSOLUTE : 0) | (h->repriced ? REPRICED : 0) |
                                  (h->option.is_call ? CALL : 0)));
        tv_put_u16(mark, (uint16_t)(h->of + 1));
        for (size_t leg = 0; leg < TV_RATE_LEGS; leg++) {
            tv_put_u16(mark, (uint16_t)h->rate_of[leg]);
            tv_put_u8(mark, (uint8_t)(h->power[leg] + 1));
        }
        for (size_t i = 0; i < TV_COUNT(numbers); i++)
            tv_put_f64(mark, *(const double *)((const char *)h + numbers[i]));
    }
}

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    double price, level;
} marked_symbol;

static marked_symbol get_symbol(tv_cursor *in) {
    marked_symbol marked = {.symbol = ""};
    tv_get_text(in, marked.symbol, sizeof marked.symbol);
    marked.price = tv_get_f64(in);
    marked.level = tv_get_f64(in);
    return marked;
}

bool tv_mark_offer(const tv_bytes *mark, bool (*offer)(void *, const char *), void *context) {
    tv_cursor in = {mark->data, mark->size, false};
    tv_get_i64(&in);
    for (unsigned count = tv_get_u16(&in); count > 0; count--) {
        const marked_symbol marked = get_symbol(&in);
        if (in.failed || !offer(context, marked.symbol))
            return false;
    }
    return true;
}

/* The level has splits taken out, but begins anew when the past is corrected. Either makes one of
 * the two changes large, so where they disagree the smaller is the return. */
static double change_since(const tv_panel *panel, const marked_symbol *marked) {
    const tv_member *member = tv_panel_find(panel, marked->symbol);
    if (!member || member->standing != TV_MEMBER_READY)
        return NAN;
    const double of_level = level_of(panel, member) - marked->level;
    const double of_price =
        member->absolute ? member->price - marked->price : log(member->price / marked->price);
    const double apart = fabs(of_price - of_level) / (member->absolute ? fabs(member->price) : 1);
    return isnan(of_price) || (apart > ACTION_MIN && fabs(of_level) < fabs(of_price)) ? of_level
                                                                                      : of_price;
}

static tv_holding get_holding(tv_cursor *in, int symbols) {
    const unsigned flags = tv_get_u8(in);
    tv_holding h = {.absolute = flags & ABSOLUTE, .repriced = flags & REPRICED};
    h.option.is_call = flags & CALL;
    h.of = tv_get_u16(in) - 1;
    in->failed |= h.of >= symbols;
    for (size_t leg = 0; leg < TV_RATE_LEGS; leg++) {
        h.rate_of[leg] = tv_get_u16(in);
        h.power[leg] = tv_get_u8(in) - 1;
        in->failed |= h.rate_of[leg] >= symbols;
    }
    for (size_t i = 0; i < TV_COUNT(numbers); i++)
        *(double *)((char *)&h + numbers[i]) = tv_get_f64(in);
    return h;
}

double tv_book_profit(const tv_book *book, const tv_bytes *mark) {
    tv_cursor in = {mark->data, mark->size, mark->failed};
    const int64_t then_ns = tv_get_i64(&in), now_ns = book->now.valuation.panel->facts.time_ns;
    const int symbols = tv_get_u16(&in);
    if (in.failed || symbols > TV_PANEL_SYMBOLS_MAX || now_ns < then_ns)
        return NAN;
    double changes[TV_PANEL_SYMBOLS_MAX] = {0}, profit = 0;
    for (int i = 0; i < symbols; i++) {
        const marked_symbol marked = get_symbol(&in);
        if (isnan(changes[i] = change_since(book->panel, &marked)))
            return NAN;
    }
    const double years = tv_seconds_between(then_ns, now_ns) / (TV_DAY_S * TV_DAYS_PER_YEAR);
    while (in.left) {
        const tv_holding holding = get_holding(&in, symbols);
        if (in.failed)
            return NAN;
        profit += tv_holding_gain(&holding, changes, years, book->terms.vol_response);
    }
    return profit;
}
