/* One update: a return passes through the filter and the stages after it. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "proto/base/bounds.h"
#include "proto/base/memory.h"

#include <math.h>

#define MEASURED_MAX 50.0 /* of a squared return, in variances, so that one jump is no regime */
#define SEASONAL_MAX 16.0 /* and no season */
#define SEASONAL_MIN 0.1  /* keeps a flat hour from measuring as zero */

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

/* The last observation's square over what a `variance` a second, and its noise, would give. */
static double measured_ratio(const tv_observation *o, double variance) {
    const double total = variance * o->effective_dt_days * TV_DAY_S + o->noise_var;
    return total > 0 ? o->square / total : 0;
}

/* The forecaster works with the `season` taken out. `variance` is the filter's, a second. */
static void learn_forecast(tv_instrument *instrument, const tv_return *taken, double season,
                           double variance) {
    const tv_observation *o = &instrument->observation;
    if (!instrument->settings->is_auto ||
        (instrument->state.informed_updates == 0 && o->log_return == 0))
        return;
    const double most =
        sqrt(MEASURED_MAX * (season * variance * tv_greater(taken->span_s, TV_STEP_MIN_S) +
                             taken->last_noise_var));
    const tv_interval update = {.span_s = taken->span_s,
                                .move = tv_within(taken->last_move, -most, most) / sqrt(season),
                                .noise_var = taken->last_noise_var / season,
                                .variance =
                                    variance * tv_lesser(measured_ratio(o, variance), MEASURED_MAX),
                                .sharp_share = 1 - 1 / o->returns,
                                .excluded = taken->excluded / season};
    tv_forecaster_add(&instrument->state.forecaster, &update, taken->is_averaged,
                      instrument->filter);
}

static double update_raw(tv_instrument *instrument, const tv_tick *tick, const tv_point *point) {
    tv_state *state = &instrument->state;
    tv_observation *observation = &instrument->observation;
    const double move = point->level - state->raw_level;
    *observation = (tv_observation){.dt_days = state->raw_s / TV_DAY_S,
                                    .effective_dt_days = state->raw_s / TV_DAY_S,
                                    .log_return = move,
                                    .square = move * move,
                                    .returns = 1};
    if (tick->kind == TV_TICK_OPTION)
        observation->option = option_of(tick);
    state->raw_level = point->level;
    state->raw_s = 0;
    const double log_density = tv_filter_update(instrument->filter, observation);
    if (instrument->settings->is_auto)
        learn_forecast(instrument,
                       &(tv_return){.span_s = observation->dt_days * TV_DAY_S, .last_move = move},
                       1, tv_filter_variance(instrument->filter, 0));
    return log_density;
}

static double season_of(const tv_seasonality *seasonality, double end_s, double span_s) {
    return span_s < TV_SEASONAL_SPAN_MAX_S
               ? tv_seasonality_over(seasonality, end_s - span_s, span_s)
               : tv_seasonality_of_day(seasonality, end_s);
}

static void learn_season(tv_state *state, double end_s, double span_s, double variance,
                         double ratio) {
    const double measured =
        variance * (SEASONAL_MIN + (1 - SEASONAL_MIN) * tv_lesser(ratio, SEASONAL_MAX));
    const bool intraday = span_s < TV_SEASONAL_SPAN_MAX_S;
    if (intraday)
        tv_seasonality_age(&state->seasonality, state->robust.wall_s);
    if (!tv_robust_is_settled(&state->robust))
        return;
    if (intraday)
        tv_seasonality_add(&state->seasonality, end_s - span_s, span_s, measured,
                           state->robust.window_s.mean);
    else if (span_s < 2 * TV_DAY_S)
        tv_seasonality_add_day(&state->seasonality, end_s, measured);
}

/* Updates are many ticks apart, so what only they touch has left the cache. */
static void prefetch_stages(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    tv_prefetch(&state->last_update, sizeof state->last_update + offsetof(tv_forecaster, averages));
    tv_prefetch(&state->risk, sizeof state->risk);
    tv_prefetch(&instrument->observation, sizeof instrument->observation);
    tv_filter_prefetch(instrument->filter);
}

static double update_robust(tv_instrument *instrument) {
    prefetch_stages(instrument);
    tv_state *state = &instrument->state;
    tv_robust *r = &state->robust;
    const tv_return taken = tv_robust_close(r, &state->clock);
    const double end_s = tv_calendar_week_s(&instrument->settings->calendar, state->clock.time_ns);
    const double season = season_of(&state->seasonality, end_s, taken.span_s);
    const double expected = season * tv_filter_variance(instrument->filter, r->window_s.mean);
    const double standard_score = tv_robust_judge(r, &taken, expected);
    if (!isnan(standard_score))
        tv_variance_ratio_add(&state->forecaster.variance_ratio, standard_score,
                              r->window_s.count > 0 ? taken.span_s / r->window_s.mean : 1);
    const bool uses_range = instrument->settings->is_auto && tv_robust_is_settled(r);
    const tv_square square =
        tv_range_weigh(&r->range, taken.move, uses_range ? taken.bar_variance : 0,
                       expected * taken.effective_dt_s + taken.noise_var);

    instrument->observation =
        (tv_observation){.dt_days = taken.span_s / TV_DAY_S,
                         .effective_dt_days = season * taken.effective_dt_s / TV_DAY_S,
                         .noise_var = taken.noise_var,
                         .log_return = taken.move,
                         .square = square.square,
                         .returns = square.returns};
    const double log_density = tv_filter_update(instrument->filter, &instrument->observation);
    const double variance = tv_filter_variance(instrument->filter, 0);
    const double ratio = measured_ratio(&instrument->observation, variance);
    learn_forecast(instrument, &taken, season, variance);
    learn_season(state, end_s, taken.span_s, season * variance, ratio);
    tv_year_add_open_variance(&state->clock.year, season * variance * taken.span_s, r->wall_s);
    const bool intraday = taken.span_s < TV_SEASONAL_SPAN_MAX_S;
    tv_robust_open(r, &state->clock, &taken,
                   variance * (intraday ? tv_seasonality_mean(&state->seasonality, end_s, 0) : 1));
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
        .is_annual_guessed = tv_clock_is_guessing(&state->clock, &settings->calendar),
        .error_variance = robust ? tv_robust_error_variance(&state->robust, &state->clock) : 0,
        .usual_gap_s = settings->calendar.clock == TV_CLOCK_STEPS
                           ? TV_DAY_S
                           : tv_pace_usual_s(&state->clock.pace),
    };
    tv_instrument_update_risk(instrument);
}

/* No more often than windows would end, and not through the night. The observation is empty. */
bool tv_instrument_carry(tv_instrument *instrument, int64_t time_ns) {
    tv_state *state = &instrument->state;
    tv_last_update *last = &state->last_update;
    if (state->clock.repeated.open_s == 0 || last->ticks == 0 || tv_clock_is_shut(&state->clock) ||
        state->clock.repeated.closed)
        return false;
    const double since_s = tv_seconds_between(last->time_ns, time_ns);
    if (since_s == 0 || since_s < state->robust.target_s ||
        tv_robust_is_too_soon(&state->clock, since_s))
        return false;
    instrument->observation = (tv_observation){0};
    state->updates++;
    last->time_ns = time_ns;
    last->ticks = state->ticks;
    last->jump = false;
    return true;
}
