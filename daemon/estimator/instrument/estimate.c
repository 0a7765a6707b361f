/* Puts the filter's posterior and the last update together as a published estimate. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "daemon/estimator/risk.h"
#include "proto/base/array.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <string.h>

enum { LIVE_AFTER_UPDATES = 30, DEFAULT_HORIZONS = 3 }; /* 30 give vol to about 13% */

_Static_assert((int)TV_PARAMS_MAX <= (int)TV_ESTIMATE_PARAMS_MAX, "an estimate holds them all");

static size_t choose_horizons(const tv_instrument *instrument, const double **horizons_s) {
    static const struct {
        double gap_under_s, horizons_s[DEFAULT_HORIZONS];
    } by_pace[] = {
        {120, {60, 300, TV_HOUR_S}},
        {TV_DAY_S / 2.0, {TV_HOUR_S, TV_DAY_S, 5 * TV_DAY_S}},
        {INFINITY, {TV_DAY_S, 5 * TV_DAY_S, 21 * TV_DAY_S}},
    };
    *horizons_s = instrument->settings->horizons_s;
    if (instrument->settings->horizon_count > 0)
        return instrument->settings->horizon_count;
    size_t row = 0;
    while (row + 1 < TV_COUNT(by_pace) &&
           instrument->state.last_update.usual_gap_s >= by_pace[row].gap_under_s)
        row++;
    *horizons_s = by_pace[row].horizons_s;
    return DEFAULT_HORIZONS;
}

static tv_forecast_basis basis_of(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    const bool has_windows = !instrument->settings->raw && state->robust.window_s.count > 0;
    return (tv_forecast_basis){
        .filter = instrument->filter,
        .seasonality = &state->seasonality,
        .week_s = tv_calendar_week_s(&instrument->settings->calendar, state->last_update.time_ns),
        .window_s = has_windows ? state->robust.window_s.mean : 0,
    };
}

bool tv_instrument_is_live(const tv_instrument *instrument) {
    return instrument->state.informed_updates >= LIVE_AFTER_UPDATES;
}

/* The least variance of the return over so much open market, or at 0 of a day of the clock. */
static double floor_over(const tv_instrument *instrument, double open_s) {
    if (!tv_floor_is_set(&instrument->state.floor))
        return 0;
    const double day_open_s = tv_instrument_day_open_s(instrument);
    return tv_floor_over(&instrument->state.floor, open_s / day_open_s) *
           (open_s > 0 ? open_s : TV_DAY_S) / day_open_s;
}

/* What the filter's variance `var` is multiplied by, to be the estimate's. */
static double spot_scale(const tv_instrument *instrument, const tv_forecast_basis *basis,
                         double var) {
    const double scale = tv_forecast_spot_scale(&instrument->state.forecaster, basis);
    const double least = floor_over(instrument, 0);
    return least > scale * var && isnormal(var) ? least / var : scale;
}

double tv_instrument_spot_variance(const tv_instrument *instrument) {
    const tv_forecast_basis basis = basis_of(instrument);
    double var;
    tv_filter_forecast(instrument->filter, &(double){0}, 1, &var);
    return var * spot_scale(instrument, &basis, var);
}

/* Its vol is rounded as the estimate's is, since a history takes either for the same update. */
tv_instrument_level tv_instrument_latest(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    const tv_pace *pace = &state->clock.pace;
    const tv_forecast_basis basis = basis_of(instrument);
    double var;
    tv_filter_forecast(instrument->filter, &(double){0}, 1, &var);
    return (tv_instrument_level){
        .time_ns = state->last_update.time_ns,
        .vol = sqrt(var * (spot_scale(instrument, &basis, var) * state->last_update.annual_factor)),
        .period_s = tv_pace_is_daily(pace)  ? TV_DAY_S
                    : tv_pace_is_bars(pace) ? round(pace->period_s)
                                            : 0,
    };
}

double tv_instrument_open_variance(const tv_instrument *instrument, double horizon_s) {
    const tv_forecast_basis basis = basis_of(instrument);
    double var;
    tv_forecast_variances(&instrument->state.forecaster, &basis, &horizon_s, 1, &var);
    return tv_greater(var, floor_over(instrument, horizon_s));
}

static tv_forecast forecast_of_days(const tv_instrument *instrument, uint32_t days) {
    tv_risk_forecast risk;
    bool live;
    tv_instrument_risk_forecast(instrument, &(tv_risk_horizon){.days = days}, NULL, 0, &risk,
                                &live);
    return (tv_forecast){days * tv_instrument_day_open_s(instrument), risk.var, risk.vol};
}

/* A return is between two of the feed's prices, so it has the error of each. */
static void add_forecasts(const tv_instrument *instrument, const tv_forecast_basis *basis,
                          tv_estimate *estimate) {
    const tv_state *state = &instrument->state;
    const double *horizons_s;
    estimate->forecast_count = choose_horizons(instrument, &horizons_s);
    /* The trading day's goes with the others, which share most of the work. */
    const size_t count = estimate->forecast_count;
    double asked_s[TV_HORIZONS_MAX + 1], open_var[TV_HORIZONS_MAX + 1];
    memcpy(asked_s, horizons_s, count * sizeof *asked_s);
    asked_s[count] = tv_instrument_day_open_s(instrument);
    const bool has_room = count < TV_HORIZONS_MAX;
    tv_forecast_variances(&state->forecaster, basis, asked_s, count + has_room, open_var);
    tv_instrument_add_daily(
        instrument,
        has_room ? tv_greater(open_var[count], floor_over(instrument, asked_s[count]))
                 : tv_instrument_open_variance(instrument, asked_s[count]),
        estimate);
    const tv_schedule schedule = tv_instrument_schedule(instrument, state->last_update.time_ns);
    for (size_t i = 0; i < estimate->forecast_count; i++) {
        if (instrument->settings->in_trading_days[i]) {
            estimate->forecast[i] =
                forecast_of_days(instrument, (uint32_t)(horizons_s[i] / TV_DAY_S));
            continue;
        }
        const double days = horizons_s[i] / TV_DAY_S;
        const tv_news_ahead news = tv_instrument_news_ahead(
            instrument, &schedule, &(tv_risk_horizon){.open_s = horizons_s[i]}, NULL);
        const double var = tv_greater(open_var[i], floor_over(instrument, horizons_s[i])) +
                           2 * state->last_update.error_variance + news.variance;
        estimate->forecast[i] =
            (tv_forecast){horizons_s[i], var, sqrt(var / days * estimate->annual_factor)};
    }
}

bool tv_instrument_spot_estimate(const tv_instrument *instrument, tv_estimate *estimate) {
    const tv_state *state = &instrument->state;
    const tv_last_update *last_update = &state->last_update;
    if (last_update->ticks == 0)
        return false;
    tv_posterior posterior;
    tv_filter_posterior(instrument->filter, &posterior);
    const tv_forecast_basis basis = basis_of(instrument);
    const double scale = spot_scale(instrument, &basis, posterior.var),
                 annual = scale * last_update->annual_factor;
    const double vol = sqrt(posterior.var * annual);
    *estimate = (tv_estimate){
        .time_ns = last_update->time_ns,
        .seq = state->updates,
        .ticks = last_update->ticks,
        .live = tv_instrument_is_live(instrument),
        .model = tv_filter_model_name(instrument->filter),
        .var = posterior.var * scale,
        .vol = vol,
        /* The mean of a very skewed or collapsed cloud can lie outside its own band. */
        .vol_lo = fmin(sqrt(posterior.var_lo * annual), vol),
        .vol_hi = fmax(sqrt(posterior.var_hi * annual), vol),
        .annual_factor = last_update->annual_factor,
        .is_annual_guessed = last_update->is_annual_guessed,
        .ess = posterior.ess,
        .loglik = state->loglik,
        .absolute = instrument->settings->absolute,
        .has_price = !isnan(last_update->price),
        .price = isnan(last_update->price) ? 0 : last_update->price,
        .noise = sqrt(last_update->error_variance),
        .jumps = last_update->jumps,
        .jump = last_update->jump,
        .jump_size = last_update->jump_size,
        .has_presumed_split = last_update->presumed_split > 0,
        .presumed_split = last_update->presumed_split,
        .param_count = posterior.param_count,
    };
    for (size_t i = 0; i < posterior.param_count; i++)
        estimate->params[i] = (tv_estimate_param){
            posterior.params[i].name, posterior.params[i].value, posterior.params[i].lo,
            posterior.params[i].hi, posterior.params[i].has_band};
    return true;
}

bool tv_instrument_estimate(const tv_instrument *instrument, tv_estimate *estimate) {
    return tv_instrument_estimate_parts(instrument, TV_PARTS_ALL, estimate);
}

bool tv_instrument_estimate_parts(const tv_instrument *instrument, unsigned parts,
                                  tv_estimate *estimate) {
    if (!tv_instrument_spot_estimate(instrument, estimate))
        return false;
    const tv_state *state = &instrument->state;
    if (parts & TV_PART_AHEAD) {
        const tv_forecast_basis basis = basis_of(instrument);
        add_forecasts(instrument, &basis, estimate);
    }
    if (parts & TV_PART_USUAL)
        tv_instrument_add_usual(instrument, estimate);
    if (parts & TV_PART_NEXT_EVENT && tv_instrument_has_events(instrument)) {
        const tv_told told = tv_instrument_told(instrument, estimate->time_ns);
        const tv_news_basis news_basis = tv_instrument_news_basis(instrument);
        estimate->has_next_event =
            tv_news_next(&state->news, &told, &news_basis, &estimate->next_event);
    }
    return true;
}

const char *tv_instrument_lack(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    const bool time_stood_still = state->robust.age_s == 0 && state->raw_s == 0;
    if (tv_schedule_keeps_hours(&instrument->settings->calendar, &state->clock.pace) &&
        state->updates == 0 && state->clock.pace.gap_s.count > 0 && time_stood_still)
        return "every tick came outside its hours; check those, and its timezone, which is UTC "
               "unless set";
    return state->clock.repeated.wall_s > 0 ? "its price has not changed yet"
                                            : "it needs more ticks";
}
