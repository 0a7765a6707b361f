/* A book's life: the symbols that it needs, and the figures that are asked of it. */
#include "daemon/estimator/portfolio/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/portfolio/rates.h"
#include "daemon/estimator/portfolio/scenario.h"
#include "daemon/estimator/portfolio/simulation.h"
#include "proto/times.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A firm's volatility goes as one over its price, if its debt stands still and is large. */
#define DEFAULT_VOL_RESPONSE 1.0
/* A symbol whose closes begin or end this far inside a period did not trade through it. */
#define REPLAY_SLACK_S (7.0 * TV_DAY_S)
/* Symbols that have stopped trading never warm, so up to this share they leave the book live. */
#define DELISTED_SHARE_MAX 0.1
enum { CURRENCIES_MAX = 64 };

typedef struct {
    char symbols[TV_PANEL_SYMBOLS_MAX][TV_SYMBOL_MAX + 1];
    const char *listed[TV_PANEL_SYMBOLS_MAX], *currencies[CURRENCIES_MAX];
    size_t count, currency_count;
} wanted;

/* False if there is no room. */
static bool want(void *context, const char *symbol) {
    wanted *all = context;
    for (size_t i = 0; i < all->count; i++)
        if (strcmp(all->symbols[i], symbol) == 0)
            return true;
    if (all->count == TV_PANEL_SYMBOLS_MAX)
        return false;
    all->listed[all->count] = memcpy(all->symbols[all->count], symbol, strlen(symbol) + 1);
    all->count++;
    return true;
}

static void want_currency(wanted *all, const char *currency) {
    for (size_t i = 0; i < all->currency_count; i++)
        if (strcmp(all->currencies[i], currency) == 0)
            return;
    if (all->currency_count < CURRENCIES_MAX)
        all->currencies[all->currency_count++] = currency;
}

static bool want_positions(wanted *all, const tv_positions *positions) {
    for (size_t i = 0; i < positions->count; i++) {
        const tv_position *position = &positions->items[i];
        want_currency(all, position->currency);
        want_currency(all, position->value_currency);
        if (position->type != TV_CASH && !want(all, position->symbol))
            return false;
    }
    return true;
}

static bool list_symbols(wanted *all, const tv_book_terms *terms, const tv_book_record *record,
                         tv_error *error) {
    const tv_book_request *request = terms->request;
    bool fit = want_positions(all, &request->positions) && want_positions(all, &request->trades) &&
               (!*request->benchmark || want(all, request->benchmark));
    for (size_t i = 0; fit && i < request->shock_count; i++)
        fit = want(all, request->shocks[i].symbol);
    for (size_t rank = 0; fit && rank < TV_RATE_RANKS; rank++) {
        for (size_t i = 0; fit && i < all->currency_count; i++)
            fit = tv_rate_offer(request, all->currencies[i], terms->currency, rank, want, all) ||
                  rank > 0;
        if (record && rank == 0)
            tv_book_record_offer(record, want, all);
    }
    if (fit && all->count == 0)
        return TV_FAIL(error, TV_ERR_INVALID, TV_ONLY_CASH);
    return fit || TV_FAIL(error, TV_ERR_LIMIT, "too many symbols: the limit is %d at a time",
                          TV_PANEL_SYMBOLS_MAX);
}

static bool open_book(tv_book *book, const tv_book_record *record, const tv_panel_spec *spec,
                      tv_error *error) {
    const tv_book_request *request = book->terms.request;
    book->terms.vol_response =
        request->has_vol_response ? request->vol_response : DEFAULT_VOL_RESPONSE;
    wanted *all = calloc(1, sizeof *all);
    if (!all)
        return TV_FAIL_MEMORY(error);
    if (tv_book_currency(request, book->terms.currency, error) &&
        list_symbols(all, &book->terms, record, error))
        book->terms.panel = book->panel = tv_panel_create(all->listed, all->count, spec, error);
    free(all);
    return book->panel &&
           ((book->moves = calloc(book->panel->facts.count, sizeof *book->moves)) ||
            TV_FAIL_MEMORY(error)) &&
           (!request->trades.count ||
            (tv_positions_append(&book->traded, &request->positions, error) &&
             tv_positions_append(&book->traded, &request->trades, error)));
}

tv_book *tv_book_create(const tv_book_request *request, const tv_book_record *record,
                        const tv_panel_spec *spec, tv_error *error) {
    tv_book *book = calloc(1, sizeof *book);
    if (book)
        book->terms.request = request;
    if (book ? open_book(book, record, spec, error) : TV_FAIL_MEMORY(error))
        return book;
    tv_book_destroy(book);
    return NULL;
}

static void clear(tv_book_figures *figures) {
    tv_valuation_free(&figures->valuation);
    tv_valuation_free(&figures->context);
    free(figures->results);
    free(figures->implied);
    *figures = (tv_book_figures){0};
}

void tv_book_destroy(tv_book *book) {
    if (!book)
        return;
    clear(&book->now);
    clear(&book->after);
    tv_positions_free(&book->traded);
    tv_panel_destroy(book->panel);
    free(book->moves);
    free(book);
}

tv_panel *tv_book_panel(const tv_book *book) {
    return book->panel;
}

tv_period_move *tv_book_moves(const tv_book *book) {
    return book->moves;
}

const tv_panel_facts *tv_book_facts(const tv_book *book) {
    return book->now.valuation.panel ? &book->now.valuation.panel->facts : NULL;
}

tv_portfolio_risk *tv_book_risk(tv_book *book) {
    return &book->now.risk;
}

bool tv_book_is_trusted(const tv_book *book, tv_error *why) {
    const tv_panel *panel = book->now.valuation.panel;
    const tv_member *member = panel->members;
    while (!book->now.trusted && member->live)
        member++;
    return book->now.trusted ||
           TV_FAIL(why, TV_ERR_NOT_FOUND,
                   "most of its risk is in symbols that are still warming, such as \"%s\"",
                   member->symbol);
}

static void attribute_linear(const tv_book_figures *figures, const tv_linear_risk *linear,
                             double *contributions) {
    const tv_valuation *v = &figures->valuation;
    for (size_t i = 0; i < v->panel->facts.count; i++)
        contributions[v->panel->members[i].index] =
            v->exposure[i] != 0 ? v->exposure[i] * linear->shares[i] : 0;
    for (size_t i = 0; i < v->count; i++) {
        const tv_holding *h = &v->holdings[i];
        double share = h->of == TV_NO_MEMBER ? 0 : h->exposure * linear->shares[h->of];
        for (size_t leg = 0; leg < TV_RATE_LEGS && h->power[leg]; leg++)
            share += h->power[leg] * h->funded * linear->shares[h->rate_of[leg]];
        figures->components[i] = share != 0 ? -linear->forecast.tails[0].quantile * share : 0;
    }
    /* Rounding must not give a lone symbol anything but the whole. */
    if (v->panel->facts.count == 1 && linear->forecast.var > 0)
        contributions[0] = 1;
}

static void attribute_simulated(const tv_book_figures *figures, double *contributions) {
    const tv_valuation *v = &figures->valuation;
    for (size_t i = 0; i < v->count; i++) {
        const tv_holding *h = &v->holdings[i];
        contributions[v->panel->members[h->of == TV_NO_MEMBER ? h->rate_of[0] : h->of].index] +=
            figures->shares[i];
    }
}

static bool is_finite(const tv_risk_forecast *forecast) {
    double sum = forecast->var + forecast->vol;
    for (size_t k = 0; k < forecast->tail_count; k++)
        sum += fabs(forecast->tails[k].quantile) + fabs(forecast->tails[k].shortfall);
    return isfinite(sum);
}

/* Each position weighs as its deviation would alone. */
static void weigh_warming(tv_book_figures *figures) {
    const tv_valuation *v = &figures->valuation;
    double all = 0, unready = 0, marked = 0;
    for (const tv_holding *h = v->holdings; h < v->holdings + v->count; h++) {
        const tv_member *member = &v->panel->members[h->of == TV_NO_MEMBER ? h->rate_of[0] : h->of];
        const double sd =
            fabs(h->of == TV_NO_MEMBER ? h->funded : h->exposure) * sqrt(member->marginals[0].var);
        all += sd;
        unready += member->live ? 0 : sd;
        marked += v->panel->conditions[member->index] & TV_SYMBOL_WARMING ? sd : 0;
    }
    figures->trusted = !(2 * unready > all);
    tv_panel_facts *facts = &figures->risk.facts;
    facts->live_anyway = marked < DELISTED_SHARE_MAX * all;
    for (size_t i = 0; i < facts->count; i++)
        facts->live_anyway &=
            (facts->conditions[i] & (TV_SYMBOL_WARMING | TV_SYMBOL_STALE)) != TV_SYMBOL_WARMING;
}

static bool forecast(const tv_book *book, tv_book_figures *figures, double *contributions,
                     tv_error *error) {
    const tv_valuation *v = &figures->valuation;
    tv_portfolio_risk *risk = &figures->risk;
    *risk = (tv_portfolio_risk){.value = v->value,
                                .gross = v->gross,
                                .forecast_count = v->panel->spec.horizon_count,
                                .contributions = contributions};
    for (size_t h = 0; h < risk->forecast_count; h++) {
        tv_linear_risk linear;
        const tv_attribution attribution = {figures->components, figures->shares};
        if (!tv_linear_forecast(v->panel, h, v->exposure, &linear, error))
            return false;
        risk->forecasts[h] = linear.forecast;
        if (v->reprices && is_finite(&linear.forecast) &&
            !tv_simulate_book(v, h, book->terms.vol_response, &linear, &risk->forecasts[h],
                              h == 0 ? &attribution : NULL))
            return TV_FAIL_MEMORY(error);
        if (!is_finite(&risk->forecasts[h]))
            return TV_FAIL(error, TV_ERR_LIMIT,
                           "the risk over %s is too large to state: check the sizes",
                           linear.forecast.horizon.text);
        if (h == 0 && v->reprices)
            attribute_simulated(figures, contributions);
        else if (h == 0)
            attribute_linear(figures, &linear, contributions);
    }
    risk->facts = v->panel->facts;
    weigh_warming(figures);
    return true;
}

static void take_shocks(const tv_book_request *request, const tv_panel *panel, double *changes) {
    for (size_t i = 0; i < request->shock_count; i++) {
        const tv_member *member = tv_panel_find(panel, request->shocks[i].symbol);
        changes[member - panel->members] = member->absolute
                                               ? request->shocks[i].move * fabs(member->price)
                                               : log1p(request->shocks[i].move);
    }
}

static const tv_period_move *move_of(const tv_book *book, const tv_member *member) {
    const tv_period_move *move = &book->moves[tv_panel_find(book->panel, member->symbol)->index];
    return move->seen && move->last_ns > move->first_ns ? move : NULL;
}

static bool check_period(const tv_book *book, int64_t first_ns, int64_t last_ns,
                         tv_book_figures *figures, tv_error *error) {
    const tv_period *asked = &book->terms.request->replay;
    if (tv_seconds_between(asked->from_ns, first_ns) <= REPLAY_SLACK_S &&
        tv_seconds_between(last_ns, asked->to_ns) <= REPLAY_SLACK_S)
        return true;
    char first[TV_NUMBER_SIZE], last[TV_NUMBER_SIZE];
    tv_format_rfc3339(first, first_ns);
    tv_format_rfc3339(last, last_ns);
    return tv_positions_warn(&figures->valuation.remarks,
                             "the replay runs only from %.10s to %.10s, since there are no closes "
                             "for the rest of its period: feed their history",
                             first, last) ||
           TV_FAIL_MEMORY(error);
}

static bool take_moves(tv_book *book, const tv_panel *panel, tv_book_figures *figures,
                       tv_error *error) {
    int64_t first_ns = INT64_MAX, last_ns = INT64_MIN;
    for (size_t i = 0; i < panel->facts.count; i++) {
        const tv_period_move *move = move_of(book, &panel->members[i]);
        first_ns = move && move->first_ns < first_ns ? move->first_ns : first_ns;
        last_ns = move && move->last_ns > last_ns ? move->last_ns : last_ns;
    }
    bool any = false;
    for (size_t i = 0; i < panel->facts.count; i++) {
        const tv_period_move *move = move_of(book, &panel->members[i]);
        if (move && tv_seconds_between(first_ns, move->first_ns) <= REPLAY_SLACK_S &&
            tv_seconds_between(move->last_ns, last_ns) <= REPLAY_SLACK_S)
            figures->changes[i] = isnan(move->last)            ? move->returns
                                  : panel->members[i].absolute ? move->last - move->first
                                                               : log(move->last / move->first);
        figures->implied[i] = isnan(figures->changes[i]);
        any |= !figures->implied[i];
    }
    if (figures == &book->now) {
        book->first_ns = first_ns;
        book->last_ns = last_ns;
    }
    if (!any)
        return TV_FAIL(error, TV_ERR_NOT_FOUND,
                       "none of its symbols has closes through the period to replay: feed their "
                       "history, or give other dates");
    return check_period(book, first_ns, last_ns, figures, error);
}

static bool run_scenario(tv_book *book, tv_book_figures *figures, tv_error *error) {
    const tv_valuation *v = tv_figures_context(figures);
    for (size_t i = 0; i < v->panel->facts.count; i++)
        figures->changes[i] = NAN;
    take_shocks(book->terms.request, v->panel, figures->changes);
    if ((tv_book_replays(book) && !take_moves(book, v->panel, figures, error)) ||
        !tv_complete_changes(v->panel, figures->changes, error))
        return false;
    for (size_t i = 0; i < v->count; i++)
        figures->pnl += figures->gains[i] =
            tv_holding_gain(&v->holdings[i], figures->changes, 0, book->terms.vol_response);
    return true;
}

static bool find_hedge(const tv_book *book, tv_book_figures *figures, tv_error *error) {
    const tv_valuation *v = tv_figures_context(figures);
    const tv_member *benchmark = tv_panel_find(v->panel, book->terms.request->benchmark);
    double slope;
    if (!tv_regress_exposures(v->panel, v->exposure, (size_t)(benchmark - v->panel->members),
                              &slope, error))
        return false;
    figures->hedge = -slope * (benchmark->absolute ? benchmark->price : 1);
    return true;
}

static bool needs_context(const tv_book_request *request, const tv_panel *panel) {
    bool needs = *request->benchmark && !tv_panel_find(panel, request->benchmark);
    for (size_t i = 0; i < request->shock_count; i++)
        needs |= !tv_panel_find(panel, request->shocks[i].symbol);
    return needs;
}

static bool assess(tv_book *book, const tv_positions *positions, tv_book_figures *figures,
                   tv_error *error) {
    const tv_book_request *request = book->terms.request;
    const size_t symbols = book->panel->facts.count, count = positions->count;
    clear(figures);
    if (!tv_valuation_make(&figures->valuation, &book->terms, positions, false, error) ||
        (needs_context(request, figures->valuation.panel) &&
         !tv_valuation_make(&figures->context, &book->terms, positions, true, error)))
        return false;
    assert(figures->valuation.panel);
    figures->components = figures->results = calloc(3 * count + 2 * symbols, sizeof(double));
    figures->implied = calloc(symbols, sizeof(bool));
    if (!figures->results || !figures->implied)
        return TV_FAIL_MEMORY(error);
    figures->shares = figures->components + count;
    figures->gains = figures->shares + count;
    figures->changes = figures->gains + count;
    return (!tv_book_has_scenario(book) || run_scenario(book, figures, error)) &&
           (!*request->benchmark || find_hedge(book, figures, error)) &&
           forecast(book, figures, figures->changes + symbols, error);
}

bool tv_book_assess(tv_book *book, tv_error *error) {
    if (!assess(book, &book->terms.request->positions, &book->now, error))
        return false;
    if (book->now.risk.gross == 0 && book->now.risk.forecasts[0].var == 0)
        return TV_FAIL(error, TV_ERR_INVALID, "every position is zero, so nothing is at risk");
    return !book->traded.count || assess(book, &book->traded, &book->after, error);
}
