/* What a panel copies from an instrument. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/covariance/panel.h"
#include "daemon/estimator/instrument/settings_values.h"

#include <float.h>
#include <math.h>

static bool take_marginals(tv_member *member, const tv_panel_spec *spec,
                           const tv_instrument *instrument) {
    member->live = true;
    for (size_t h = 0; h < spec->horizon_count; h++) {
        tv_risk_forecast forecast;
        bool live;
        double own;
        if (!tv_instrument_marginal(instrument, &spec->horizons[h], spec->p, spec->p_count,
                                    &forecast, &live, &own) ||
            forecast.var < DBL_MIN)
            return false;
        member->live &= live;
        member->marginals[h] = (tv_marginal){
            .var = forecast.var, .vol = forecast.vol, .own_share = own / forecast.var};
        member->marginals[h].events = forecast.events;
        if (h == 0)
            member->days = forecast.horizon.days;
        for (size_t k = 0; k < spec->p_count; k++) {
            member->marginals[h].quantile[k] = forecast.tails[k].quantile;
            member->marginals[h].shortfall[k] = forecast.tails[k].shortfall;
        }
    }
    return true;
}

/* A quantity is in the shares of the latest tick, so a split since the last update counts. */
static void take_prices(tv_member *member, const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    const bool absolute = instrument->settings->absolute;
    member->unconfirmed = tv_instrument_is_unconfirmed(instrument);
    member->price = member->trusted_price =
        tv_shifted_price(state->last_update.price, state->actions.unsaid_shift, absolute);
    if (member->unconfirmed && state->doubted_s == 0 && state->robust.cleaner.held_count > 0)
        member->price = state->last_point.price;
    else if (state->robust.in_closure && tv_settings_is_robust(instrument->settings))
        member->price = member->trusted_price = state->robust.price;
}

/* 0 unless it matters. */
static double shuts_in_s(const tv_instrument *instrument, const tv_panel_spec *spec,
                         int64_t time_ns) {
    enum { STEP_S = 300 };
    bool within_day = false;
    for (size_t h = 0; h < spec->horizon_count; h++)
        within_day |= spec->horizons[h].open_s > 0;
    const tv_schedule schedule = tv_instrument_schedule(instrument, time_ns);
    for (int ahead_s = STEP_S; within_day && !schedule.daily && ahead_s <= TV_SHUT_AFTER_S;
         ahead_s += STEP_S)
        if (!tv_schedule_is_open(&schedule, (double)time_ns / TV_NS_PER_S + ahead_s))
            return ahead_s;
    return 0;
}

void tv_panel_set(tv_panel *panel, size_t index, const tv_instrument *instrument, bool stale) {
    tv_member *member = &panel->members[panel->place[index]];
    if (instrument->settings->options) {
        member->standing = TV_MEMBER_OPTION;
        return;
    }
    if (!tv_instrument_check_horizon(instrument, &panel->spec.horizons[0], NULL)) {
        member->standing = TV_MEMBER_PAST_HORIZON;
        return;
    }
    member->standing =
        take_marginals(member, &panel->spec, instrument) ? TV_MEMBER_READY : TV_MEMBER_UNREADY;
    const tv_instrument_facts facts = tv_instrument_describe(instrument);
    member->stale = stale;
    member->absolute = instrument->settings->absolute;
    member->time_ns = facts.time_ns;
    member->silence_s = facts.silence_s;
    member->own_moves = instrument->state.news.own_moves;
    member->shuts_in_s = shuts_in_s(instrument, &panel->spec, facts.time_ns);
    take_prices(member, instrument);
    panel->returns[panel->place[index]] = instrument->state.returns;
}
