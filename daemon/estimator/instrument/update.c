/* One update: a return passes through the filter and the stages after it. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "proto/base/bounds.h"

#include <math.h>

#define SEASONALITY_CLIP 16.0 /* of a squared return, in variances, so one jump is no season */
#define SEASONALITY_FILTER_SHARE 0.1 /* keeps a flat hour from measuring as zero */

static tv_option_quote option_of(const tv_tick *tick) {
    return (tv_option_quote){
        .price = tick->option.price,
        .spot = tick->option.spot,
        .strike = tick->option.strike,
        .rate_per_day = tick->option.rate / TV_DAYS_PER_YEAR,
        .days_to_expiry = tv_seconds_between(tick->time_ns, tick->option.expiry_ns) / TV_DAY_S,
        .is_call = tick->option.is_call,
    };
}

static double update_raw(tv_instrument *instrument, const tv_tick *tick, const tv_point *point) {
    tv_state *state = &instrument->state;
    tv_observation *observation = &instrument->observation;
    *observation = (tv_observation){.dt_days = state->raw_s / TV_DAY_S,
                                    .effective_dt_days = state->raw_s / TV_DAY_S,
                                    .log_return = point->level - state->raw_level};
    if (tick->kind == TV_TICK_OPTION)
        observation->option = option_of(tick);
    state->raw_level = point->level;
    state->raw_s = 0;
    return tv_filter_update(instrument->filter, observation);
}

/* The variance a second that one window shows, with its noise and its extremes taken out. */
static double measured_variance(const tv_return *taken, double variance) {
    const double total = variance * taken->effective_dt_s + taken->noise_var;
    const double ratio = total > 0 ? taken->move * taken->move / total : 0;
    return variance * (SEASONALITY_FILTER_SHARE +
                       (1 - SEASONALITY_FILTER_SHARE) * tv_lesser(ratio, SEASONALITY_CLIP));
}

static double filter_variance(const tv_filter *filter, double horizon_s) {
    const double days = horizon_s / TV_DAY_S;
    double per_day;
    tv_filter_forecast(filter, &days, 1, &per_day);
    return per_day / TV_DAY_S;
}

static double update_robust(tv_instrument *instrument) {
    tv_state *state = &instrument->state;
    tv_robust *r = &state->robust;
    tv_seasonality *seasonality = &state->seasonality;
    const tv_return taken = tv_robust_close(r, &state->clock);
    const bool intraday = taken.span_s < TV_SEASONAL_SPAN_MAX_S;
    const double from_s =
        tv_calendar_time_of_day_s(&instrument->settings->calendar, state->clock.time_ns) -
        taken.span_s;
    const double factor = intraday ? tv_seasonality_mean(seasonality, from_s, taken.span_s) : 1;
    const double standard_score =
        tv_robust_judge(r, &taken, factor * filter_variance(instrument->filter, r->window_s.mean));
    if (!isnan(standard_score))
        tv_variance_ratio_add(&state->forecaster.variance_ratio, standard_score,
                              r->window_s.count > 0 ? taken.span_s / r->window_s.mean : 1);

    instrument->observation =
        (tv_observation){.dt_days = taken.span_s / TV_DAY_S,
                         .effective_dt_days = factor * taken.effective_dt_s / TV_DAY_S,
                         .noise_var = taken.noise_var,
                         .log_return = taken.move};
    const double log_density = tv_filter_update(instrument->filter, &instrument->observation);
    const double variance = filter_variance(instrument->filter, 0);

    if (intraday) {
        tv_seasonality_age(seasonality, r->wall_s);
        if (tv_robust_is_settled(r))
            tv_seasonality_add(seasonality, from_s, taken.span_s,
                               measured_variance(&taken, factor * variance));
    }
    tv_year_add_open_variance(&state->clock.year, factor * variance * taken.span_s, r->wall_s);
    tv_robust_open(r, &state->clock, &taken,
                   variance *
                       (intraday ? tv_seasonality_mean(seasonality, from_s + taken.span_s, 0) : 1));
    return log_density;
}

void tv_instrument_update(tv_instrument *instrument, const tv_tick *tick, const tv_point *point) {
    tv_state *state = &instrument->state;
    const tv_settings *settings = instrument->settings;
    const bool robust = tv_settings_is_robust(settings);
    state->loglik += robust ? update_robust(instrument) : update_raw(instrument, tick, point);
    state->updates++;
    if (state->informed_updates > 0 || instrument->observation.log_return != 0 || settings->options)
        state->informed_updates++;
    state->last_update = (tv_last_update){
        .time_ns = tick->time_ns,
        .ticks = state->ticks,
        .jumps = state->robust.jumps,
        .jump = state->robust.jumps != state->last_update.jumps,
        .jump_size = state->robust.jump_size,
        .price = robust ? state->robust.price : point->price,
        .annual_factor = tv_clock_annual_factor(&state->clock, &settings->calendar),
        .error_variance = robust ? tv_robust_error_variance(&state->robust, &state->clock) : 0,
        .usual_gap_s = settings->calendar.clock == TV_CLOCK_STEPS
                           ? TV_DAY_S
                           : tv_pace_usual_s(&state->clock.pace),
    };
    tv_instrument_update_risk(instrument);
}
