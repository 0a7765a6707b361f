/* Joins the usual level to the instrument. */
#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "daemon/estimator/instrument/state.h"

#include <math.h>

static tv_usual_reading reading_of(const tv_instrument *instrument, double var) {
    const tv_state *state = &instrument->state;
    const int64_t time_ns = state->last_update.time_ns;
    const bool is_seasonal = tv_settings_is_robust(instrument->settings) &&
                             state->robust.window_s.mean < TV_SEASONAL_SPAN_MAX_S;
    const double week_s = tv_calendar_week_s(&instrument->settings->calendar, time_ns);
    return (tv_usual_reading){
        .time_ns = time_ns,
        .var = var,
        .time_of_day_s = fmod(week_s, TV_DAY_S),
        .seasonal_factor = is_seasonal ? tv_seasonality_now(&state->seasonality, week_s) : 1,
        .annual_factor = state->last_update.annual_factor,
    };
}

void tv_instrument_update_usual(tv_instrument *instrument, double open_s) {
    tv_state *state = &instrument->state;
    if (!tv_instrument_is_live(instrument) ||
        !tv_usual_is_due(&state->usual, &state->risk.days, open_s))
        return;
    const tv_usual_reading now = reading_of(instrument, tv_instrument_spot_variance(instrument));
    if (isnormal(now.var * now.annual_factor))
        tv_usual_sample(&state->usual, &state->risk.days, &now);
}

void tv_instrument_add_usual(const tv_instrument *instrument, tv_estimate *estimate) {
    if (!estimate->live || !isnormal(estimate->var))
        return;
    const tv_usual_reading now = reading_of(instrument, estimate->var);
    const tv_usual_report report =
        tv_usual_compare(&instrument->state.usual, &instrument->state.risk.days, &now);
    estimate->has_usual = isfinite(report.usual_vol);
    estimate->usual_vol = estimate->has_usual ? report.usual_vol : 0;
    estimate->percentile = estimate->has_usual ? report.percentile : 0;
    estimate->has_change = isfinite(report.change_1d);
    /* A repeated close is not sampled, and has the estimate of the day before. */
    const tv_risk_state *risk = &instrument->state.risk;
    const bool is_repeat = risk->days.daily && now.time_ns > risk->time_ns;
    estimate->change_1d = estimate->has_change && !is_repeat ? report.change_1d : 0;
}
