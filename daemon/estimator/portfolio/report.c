/* A book's answer, in JSON. */
#include "daemon/estimator/portfolio/state.h"

#include "proto/base/json.h"

#include <math.h>
#include <string.h>

/* A beta is a share of the value, and means nothing where that is under this share of the gross. */
#define NET_SHARE_MIN 0.01

static double exposure_in_money(const tv_holding *holding) {
    if (holding->of == TV_NO_MEMBER)
        return holding->value;
    return holding->exposure * (holding->absolute ? holding->spot : 1);
}

static void put_identity(tv_bytes *out, const tv_position *position) {
    tv_member_text(out, "symbol", *position->name ? position->name : position->symbol);
    if (position->type != TV_STOCK)
        tv_member_text(out, "type", tv_position_type_name(position->type));
    if (tv_is_option(position))
        tv_member_text(out, "underlying", position->symbol);
    if (position->strike > 0)
        tv_member_number(out, "strike", position->strike);
    if (position->expiry_s > 0)
        tv_member_number(out, "expiry", position->expiry_s);
}

static void put_positions(tv_bytes *out, const tv_book_figures *figures) {
    tv_open_array(out, "positions");
    for (size_t i = 0; i < figures->valuation.count; i++) {
        const tv_holding *holding = &figures->valuation.holdings[i];
        tv_open_object(out, NULL);
        put_identity(out, holding->position);
        if (*holding->position->currency)
            tv_member_text(out, "currency", holding->position->currency);
        if (*holding->position->group)
            tv_member_text(out, "group", holding->position->group);
        if (holding->repriced)
            tv_member_number(out, "implied_vol", holding->option.vol);
        tv_member_number(out, "value", holding->value);
        tv_member_number(out, "exposure", exposure_in_money(holding));
        tv_member_number(out, "component", figures->components[i]);
        tv_close_object(out);
    }
    tv_close_array(out);
}

/* Positions with no group make up one whose name is empty, so that the groups add up. */
static void put_groups(tv_bytes *out, const tv_book *book) {
    const tv_book_figures *figures = &book->now;
    const tv_holding *holdings = figures->valuation.holdings;
    const size_t count = figures->valuation.count;
    size_t grouped = 0;
    while (grouped < count && !*holdings[grouped].position->group)
        grouped++;
    if (grouped == count)
        return;
    tv_open_array(out, "groups");
    for (size_t first = 0; first < count; first++) {
        const char *group = holdings[first].position->group;
        double value = 0, exposure = 0, component = 0, pnl = 0;
        size_t i = 0;
        while (strcmp(holdings[i].position->group, group) != 0)
            i++;
        if (i < first)
            continue;
        for (; i < count; i++)
            if (strcmp(holdings[i].position->group, group) == 0) {
                value += holdings[i].value;
                exposure += exposure_in_money(&holdings[i]);
                component += figures->components[i];
                pnl += figures->gains[i];
            }
        tv_open_object(out, NULL);
        tv_member_text(out, "group", group);
        tv_member_number(out, "value", value);
        tv_member_number(out, "exposure", exposure);
        tv_member_number(out, "component", component);
        if (tv_book_has_scenario(book))
            tv_member_number(out, "pnl", pnl);
        tv_close_object(out);
    }
    tv_close_array(out);
}

static void put_scenario(tv_bytes *out, const tv_book *book) {
    const tv_book_figures *figures = &book->now;
    const tv_valuation *v = tv_figures_context(figures);
    const tv_panel *panel = v->panel;
    tv_open_object(out, "scenario");
    tv_member_number(out, "pnl", figures->pnl);
    if (tv_book_replays(book)) {
        tv_member_time(out, "from", book->first_ns);
        tv_member_time(out, "to", book->last_ns);
        tv_open_array(out, "missing");
        for (size_t i = 0; i < panel->facts.count; i++)
            if (figures->implied[panel->place[i]])
                tv_member_text(out, NULL, panel->symbols[i]);
        tv_close_array(out);
    }
    tv_open_object(out, "moves");
    for (size_t i = 0; i < panel->facts.count; i++) {
        const tv_member *member = &panel->members[panel->place[i]];
        const double change = figures->changes[panel->place[i]];
        tv_member_symbol(out, member->symbol);
        tv_put_json_double(out, member->absolute ? change / fabs(member->price) : expm1(change));
    }
    tv_close_object(out);
    tv_open_array(out, "positions");
    for (size_t i = 0; i < v->count; i++) {
        tv_open_object(out, NULL);
        put_identity(out, v->holdings[i].position);
        tv_member_number(out, "pnl", figures->gains[i]);
        tv_close_object(out);
    }
    tv_close_array(out);
    tv_close_object(out);
}

static double beta_of(const tv_book_figures *figures) {
    const tv_portfolio_risk *risk = &figures->risk;
    return fabs(risk->value) > NET_SHARE_MIN * risk->gross ? -figures->hedge / risk->value : NAN;
}

static void put_change(tv_bytes *out, const tv_book *book) {
    const tv_portfolio_risk *now = &book->now.risk;
    tv_portfolio_risk change = book->after.risk;
    for (size_t h = 0; h < change.forecast_count; h++) {
        tv_risk_forecast *forecast = &change.forecasts[h];
        forecast->var -= now->forecasts[h].var;
        forecast->vol -= now->forecasts[h].vol;
        for (size_t k = 0; k < forecast->tail_count; k++) {
            forecast->tails[k].quantile -= now->forecasts[h].tails[k].quantile;
            forecast->tails[k].shortfall -= now->forecasts[h].tails[k].shortfall;
        }
    }
    tv_open_object(out, "change");
    tv_member_number(out, "value", change.value - now->value);
    tv_member_number(out, "gross", change.gross - now->gross);
    tv_member_name(out, "risk");
    tv_encode_risk_forecasts(out, change.forecasts, change.forecast_count);
    if (tv_book_has_scenario(book))
        tv_member_number(out, "pnl", book->after.pnl - book->now.pnl);
    if (*book->terms.request->benchmark) {
        tv_member_number(out, "beta", beta_of(&book->after) - beta_of(&book->now));
        tv_member_number(out, "hedge", book->after.hedge - book->now.hedge);
    }
    tv_put_symbol_conditions(out, &change.facts);
    tv_close_object(out);
}

/* The file's remarks, and then the valuation's. With trades, those cover the positions too. */
static bool gather_remarks(const tv_book *book, tv_positions *all) {
    const tv_book_request *request = book->terms.request;
    const tv_positions *lists[] = {
        &request->positions, &request->trades,
        &(book->traded.count ? &book->after : &book->now)->valuation.remarks};
    for (size_t i = 0; i < sizeof lists / sizeof(const tv_positions *); i++)
        if (!tv_positions_append(
                all,
                &(tv_positions){.left_out = lists[i]->left_out, .warnings = lists[i]->warnings},
                NULL))
            return false;
    return true;
}

json_t *tv_book_warnings(const tv_book *book) {
    tv_positions all = {0};
    gather_remarks(book, &all);
    json_t *warnings = json_incref(all.warnings);
    tv_positions_free(&all);
    return warnings;
}

static void put_remarks(tv_bytes *out, const tv_book *book) {
    tv_positions all = {0};
    out->failed |= !gather_remarks(book, &all);
    if (json_array_size(all.left_out) == 0) {
        tv_open_array(out, "left_out");
        tv_close_array(out);
    }
    tv_put_position_remarks(out, &all);
    tv_positions_free(&all);
}

void tv_put_book_members(tv_bytes *out, const tv_book *book) {
    const tv_book_figures *figures = &book->now;
    const char *benchmark = book->terms.request->benchmark;
    tv_put_portfolio_members(out, &figures->risk);
    if (*book->terms.currency)
        tv_member_text(out, "currency", book->terms.currency);
    if (figures->valuation.reprices)
        tv_member_number(out, "vol_response", book->terms.vol_response);
    put_positions(out, figures);
    put_groups(out, book);
    put_remarks(out, book);
    if (tv_book_has_scenario(book))
        put_scenario(out, book);
    if (*benchmark) {
        tv_member_text(out, "benchmark", benchmark);
        tv_member_number(out, "beta", beta_of(figures));
        tv_member_number(out, "hedge", figures->hedge);
    }
    if (book->traded.count)
        put_change(out, book);
}
