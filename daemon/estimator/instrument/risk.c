/* Joins the risk stage to the instrument: what it is told at an update, and what is asked of it. */
#include "daemon/estimator/risk.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "daemon/estimator/instrument/state.h"

#include <math.h>

#define HISTORY_P 0.01

static const tv_risk_horizon one_day = {.days = 1};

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

/* An option's quotes give a variance, but no return that could test it. Gives the time that passed.
 */
static tv_stretch take_update(const tv_instrument *instrument, tv_risk_state *risk, double open_s,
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
    return tv_risk_update(risk, &settings->risk, step,
                          &(tv_risk_source){open_variance, instrument, &schedule});
}

void tv_instrument_update_risk(tv_instrument *instrument, double open_s,
                               const tv_news_variance *news) {
    tv_state *state = &instrument->state;
    const tv_robust *robust = &state->robust;
    if (!state->realized.started && state->risk.updates > 0) /* saved by release 1.1.0 */
        tv_realized_start(&state->realized, state->risk.level);
    const double before_s = state->risk.days.trading_s;
    const tv_stretch time =
        take_update(instrument, &state->risk, open_s, news, tv_instrument_is_live(instrument));
    const tv_realized_step step = {
        .time = time,
        .trading_s = state->risk.days.trading_s - before_s,
        .level = state->risk.level,
        .error_variance = state->last_update.error_variance,
        .jumped = state->last_update.jump && robust->age_s - robust->jump_age_s <= open_s,
        .is_doubted = state->doubted_s > 0,
    };
    tv_realized_add(&state->realized, &step);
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

typedef struct {
    const tv_instrument *instrument;
    double open_s, variance;
} known_variance;

static double known_or_open_variance(const void *context, double open_s) {
    const known_variance *known = context;
    return open_s == known->open_s ? known->variance : open_variance(known->instrument, open_s);
}

/* The `var` of tv_instrument_marginal at one day, and the part of it that is news. */
static double next_day_variance(const tv_instrument *instrument, const tv_risk_state *state,
                                double day_open, double *news) {
    const tv_last_update *last = &instrument->state.last_update;
    const known_variance known = {instrument, tv_instrument_day_open_s(instrument),
                                  day_open + 2 * last->error_variance};
    tv_schedule schedule = schedule_of(instrument, state, state->time_ns);
    const double ordinary = tv_risk_variance(
        state, &one_day, &(tv_risk_source){known_or_open_variance, &known, &schedule});
    if (last->time_ns != state->time_ns)
        schedule = schedule_of(instrument, state, last->time_ns);
    *news = tv_instrument_news_ahead(instrument, &schedule, &one_day, NULL).variance;
    return ordinary + *news;
}

static double day_open_variance(const tv_instrument *instrument) {
    return tv_instrument_open_variance(instrument, tv_instrument_day_open_s(instrument));
}

double tv_instrument_vol_1d(const tv_instrument *instrument) {
    tv_risk_state spare;
    const tv_risk_state *state = state_of(instrument, &spare);
    return sqrt(next_day_variance(instrument, state, day_open_variance(instrument), &(double){0}) *
                horizons_in_a_year(instrument, &state->days, &one_day));
}

/* An estimate that was only dated anew has realised nothing since the one before. */
tv_instrument_realized tv_instrument_realized_so_far(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    if (instrument->settings->options)
        return (tv_instrument_realized){NAN, NAN};
    const bool is_carried = state->last_update.time_ns != state->risk.time_ns;
    return (tv_instrument_realized){state->realized.total, is_carried ? 0 : state->realized.last};
}

void tv_instrument_add_daily(const tv_instrument *instrument, double day_open,
                             tv_estimate *estimate) {
    tv_risk_state spare;
    const tv_risk_state *state = state_of(instrument, &spare);
    const double per_year = horizons_in_a_year(instrument, &state->days, &one_day);
    estimate->vol_1d =
        sqrt(next_day_variance(instrument, state, day_open, &(double){0}) * per_year);
    estimate->has_vol_1d = true;
    if (instrument->settings->options)
        return;
    const double day = tv_realized_day(&instrument->state.realized);
    const double month = tv_realized_month(&instrument->state.realized, state->days.day_open_s);
    estimate->has_realized_1d = !isnan(day);
    estimate->realized_1d = isnan(day) ? 0 : sqrt(day * per_year);
    estimate->has_realized_21d = !isnan(month);
    estimate->realized_21d = isnan(month) ? 0 : sqrt(month * per_year);
    estimate->has_realized_var = true;
    estimate->realized_var = tv_instrument_realized_so_far(instrument).last;
}

/* NaN if the settings keep no record of that point. */
static double breaches_1d(const tv_instrument *instrument) {
    const tv_risk_settings *settings = &instrument->settings->risk;
    for (size_t i = 0; i < settings->horizon_count; i++)
        for (size_t k = 0; settings->horizons[i].days == 1 && k < settings->points.count; k++)
            if (settings->points.p[k] == HISTORY_P)
                return (double)instrument->state.risk.records[i].breaches[k];
    return NAN;
}

bool tv_instrument_summarize(const tv_instrument *instrument, tv_estimate *estimate,
                             tv_day_risk *risk) {
    if (!tv_instrument_spot_estimate(instrument, estimate))
        return false;
    tv_risk_state spare;
    const tv_risk_state *state = state_of(instrument, &spare);
    double news;
    const double var = next_day_variance(instrument, state, day_open_variance(instrument), &news);
    estimate->has_vol_1d = true;
    estimate->vol_1d = sqrt(var * horizons_in_a_year(instrument, &state->days, &one_day));
    tv_tails shape = tv_risk_tails(state, &one_day);
    if (news > 0)
        tv_tails_add_news(&shape, news / var);
    *risk = (tv_day_risk){sqrt(var) * tv_tails_quantile(&shape, tv_normal_quantile(HISTORY_P)),
                          breaches_1d(instrument)};
    return true;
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
