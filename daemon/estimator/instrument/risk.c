/* Joins the risk stage to the instrument: what it is told at an update, and what is asked of it. */
#include "daemon/estimator/risk.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "daemon/estimator/instrument/state.h"

#include <math.h>

/* A return is between two of the feed's prices, so it has the error of each. */
static double open_variance(const void *context, double open_s) {
    const tv_instrument *instrument = context;
    return tv_instrument_open_variance(instrument, open_s) +
           2 * instrument->state.last_update.error_variance;
}

static tv_schedule schedule_of(const tv_instrument *instrument, const tv_risk_state *risk,
                               int64_t now_ns) {
    tv_schedule schedule = tv_instrument_schedule(instrument, now_ns);
    schedule.days = &risk->days;
    return schedule;
}

/* An option's quotes give a variance, but no return that could test it. */
static void take_update(const tv_instrument *instrument, tv_risk_state *risk, double open_s,
                        const tv_news_variance *news, bool live) {
    const tv_state *state = &instrument->state;
    const tv_settings *settings = instrument->settings;
    const tv_cleaner *cleaner = &state->robust.cleaner;
    const tv_risk_step step = {
        .time = tv_clock_stretch(&state->clock, &settings->calendar, state->last_update.time_ns,
                                 open_s),
        .level = !tv_settings_is_robust(settings) ? state->raw_level
                 : state->doubted_s > 0           ? cleaner->held[0]
                                                  : cleaner->level,
        .news_open = news->open,
        .news_closed = news->closed,
        .live = live,
        .has_returns = !settings->options,
    };
    const tv_schedule schedule = schedule_of(instrument, risk, step.time.time_ns);
    tv_risk_update(risk, &settings->risk, step,
                   &(tv_risk_source){open_variance, instrument, &schedule});
}

void tv_instrument_update_risk(tv_instrument *instrument, double open_s,
                               const tv_news_variance *news) {
    take_update(instrument, &instrument->state.risk, open_s, news,
                tv_instrument_is_live(instrument));
    tv_instrument_update_usual(instrument, open_s);
}

/* A symbol that was saved by an earlier release has had no update here yet. It is answered for as
 * if it had just had its first. */
static const tv_risk_state *state_of(const tv_instrument *instrument, tv_risk_state *spare) {
    if (instrument->state.risk.days.day_open_s > 0)
        return &instrument->state.risk;
    *spare = instrument->state.risk;
    take_update(instrument, spare, 0, &(tv_news_variance){0}, false);
    return spare;
}

static double horizons_in_a_year(const tv_instrument *instrument, const tv_trading_days *days,
                                 const tv_risk_horizon *horizon) {
    const double annual_factor = instrument->state.last_update.annual_factor;
    if (horizon->days == 0)
        return annual_factor * TV_DAY_S / horizon->open_s;
    return (days->day_open_s == TV_DAY_S && days->daily ? annual_factor : days->per_year) /
           horizon->days;
}

bool tv_instrument_check_horizon(const tv_instrument *instrument, const tv_risk_horizon *horizon,
                                 tv_error *error) {
    if (!horizon->is_date || instrument->state.last_update.ticks == 0)
        return true;
    tv_risk_state spare;
    const tv_risk_state *state = state_of(instrument, &spare);
    const tv_schedule schedule = schedule_of(instrument, state, state->time_ns);
    const uint32_t days = tv_schedule_days_until(&schedule, horizon->date, TV_RISK_DAYS_MAX);
    if (days == 0)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the horizon %s is not after the date of the latest price of \"%s\": give a "
                       "later date, or a length such as 1d or 1h",
                       horizon->text, instrument->symbol);
    return days <= TV_RISK_DAYS_MAX || TV_FAIL(error, TV_ERR_LIMIT,
                                               "the horizon %s is over %d trading days after the "
                                               "latest price of \"%s\": give an earlier date",
                                               horizon->text, TV_RISK_DAYS_MAX, instrument->symbol);
}

bool tv_instrument_marginal(const tv_instrument *instrument, const tv_risk_horizon *asked,
                            const double *p, size_t p_count, tv_risk_forecast *forecast, bool *live,
                            double *own) {
    if (instrument->state.last_update.ticks == 0 ||
        !tv_instrument_check_horizon(instrument, asked, NULL))
        return false;
    tv_risk_state spare;
    const tv_risk_state *state = state_of(instrument, &spare);
    const tv_schedule schedule = schedule_of(instrument, state, state->time_ns);
    *forecast = (tv_risk_forecast){.horizon = *asked, .tail_count = p_count};
    const tv_risk_horizon *horizon = &forecast->horizon;
    if (asked->is_date)
        forecast->horizon.days = tv_schedule_days_until(&schedule, asked->date, TV_RISK_DAYS_MAX);
    const tv_schedule today = schedule_of(instrument, state, instrument->state.last_update.time_ns);
    const tv_news_ahead news =
        tv_instrument_news_ahead(instrument, &today, horizon, &forecast->events);
    const double var =
        tv_risk_variance(state, horizon, &(tv_risk_source){open_variance, instrument, &schedule}) +
        news.variance;
    forecast->var = var;
    forecast->vol = sqrt(var * horizons_in_a_year(instrument, &state->days, horizon));
    tv_tails shape = tv_risk_tails(state, horizon);
    if (news.variance > 0)
        tv_tails_add_news(&shape, news.variance / var);
    for (size_t i = 0; i < p_count; i++)
        forecast->tails[i] = tv_tails_point(&shape, p[i], sqrt(var));
    *live = tv_instrument_is_live(instrument) && tv_risk_is_live(state, horizon);
    *own = news.own;
    return true;
}

bool tv_instrument_risk_forecast(const tv_instrument *instrument, const tv_risk_horizon *horizon,
                                 const double *p, size_t p_count, tv_risk_forecast *forecast,
                                 bool *live) {
    return tv_instrument_marginal(instrument, horizon, p, p_count, forecast, live, &(double){0});
}

bool tv_instrument_is_unconfirmed(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    return tv_settings_is_robust(instrument->settings) &&
           (state->robust.cleaner.held_count > 0 || state->actions.presumed != 0);
}

bool tv_instrument_risk(const tv_instrument *instrument, tv_risk *risk) {
    const tv_state *state = &instrument->state;
    const tv_risk_settings *settings = &instrument->settings->risk;
    risk->time_ns = state->last_update.time_ns;
    risk->seq = state->updates;
    risk->live = true;
    risk->unconfirmed = tv_instrument_is_unconfirmed(instrument);
    risk->absolute = instrument->settings->absolute;
    risk->has_price = !isnan(state->last_update.price) && !instrument->settings->options;
    risk->price = risk->has_price ? state->last_update.price : 0;
    risk->forecast_count = settings->horizon_count;
    for (size_t i = 0; i < settings->horizon_count; i++) {
        tv_risk_forecast *forecast = &risk->forecasts[i];
        bool live;
        if (!tv_instrument_risk_forecast(instrument, &settings->horizons[i], settings->points.p,
                                         settings->points.count, forecast, &live))
            return false;
        forecast->has_record = true;
        forecast->record = tv_track_record_report(&state->risk.records[i]);
        risk->live &= live;
    }
    return true;
}

size_t tv_settings_risk_horizons(const tv_settings *settings, const tv_risk_horizon **horizons) {
    *horizons = settings->risk.horizons;
    return settings->risk.horizon_count;
}

size_t tv_settings_risk_tails(const tv_settings *settings, const double **p) {
    *p = settings->risk.points.p;
    return settings->risk.points.count;
}
