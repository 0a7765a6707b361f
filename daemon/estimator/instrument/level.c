/* What history takes from every update. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"

#include <math.h>

tv_instrument_level tv_instrument_latest(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    const tv_pace *pace = &state->clock.pace;
    return (tv_instrument_level){
        .time_ns = state->last_update.time_ns,
        .vol = sqrt(tv_instrument_spot_variance(instrument) * state->last_update.annual_factor),
        .period_s = tv_pace_is_daily(pace)  ? TV_DAY_S
                    : tv_pace_is_bars(pace) ? round(pace->period_s)
                                            : 0,
    };
}
