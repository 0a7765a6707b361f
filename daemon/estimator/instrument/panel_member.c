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
        if (!tv_instrument_risk_forecast(instrument, &spec->horizons[h], spec->p, spec->p_count,
                                         &forecast, &live) ||
            forecast.var < DBL_MIN)
            return false;
        member->live &= live;
        member->marginals[h] = (tv_marginal){.var = forecast.var, .vol = forecast.vol};
        for (size_t k = 0; k < spec->p_count; k++) {
            member->marginals[h].quantile[k] = forecast.tails[k].quantile;
            member->marginals[h].shortfall[k] = forecast.tails[k].shortfall;
        }
    }
    return true;
}

void tv_panel_set(tv_panel *panel, size_t index, const tv_instrument *instrument, bool stale) {
    tv_member *member = &panel->members[panel->place[index]];
    if (instrument->settings->options) {
        member->standing = TV_MEMBER_OPTION;
        return;
    }
    member->standing =
        take_marginals(member, &panel->spec, instrument) ? TV_MEMBER_READY : TV_MEMBER_UNREADY;
    const tv_instrument_facts facts = tv_instrument_describe(instrument);
    member->stale = stale;
    member->absolute = instrument->settings->absolute;
    member->time_ns = facts.time_ns;
    member->silence_s = facts.silence_s;
    member->price = instrument->state.last_update.price;
    panel->returns[panel->place[index]] = instrument->state.returns;
}
