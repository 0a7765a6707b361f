/* One update: a return passes through the filter and the stages after it. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "proto/base/bounds.h"
#include "proto/base/memory.h"

#include <math.h>

#define MEASURED_MAX 50.0 /* of a squared return, in variances, so that one jump is no regime */
#define SEASONAL_MAX 16.0 /* and no season */
#define NEWS_WEIGHT 0.5   /* of a return that is nearly all news, beside an ordinary one */
#define RANGE_SHARE 0.5   /* of a bar's range, in the measure of its news */
#define NIGHT_SHARE 0.3   /* of a trading day's variance, for telling news from an ordinary night */
#define SEASONAL_MIN 0.1  /* keeps a flat hour from measuring as zero */

/* A yield is priced by taking the dividends up to expiry out of the spot. */
static tv_option_quote option_of(const tv_tick *tick) {
    const double days = tv_seconds_between(tick->time_ns, tick->option.expiry_ns) / TV_DAY_S;
    return (tv_option_quote){
        .price = tick->option.price,
        .spot = tick->option.spot * exp(-tick->option.yield * days / TV_DAYS_PER_YEAR),
        .strike = tick->option.strike,
        .rate_per_day = tick->option.rate / TV_DAYS_PER_YEAR,
        .days_to_expiry = days,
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
                                .variance = variance *
                                            tv_lesser(measured_ratio(o, variance), MEASURED_MAX)};
    tv_forecaster_add(&instrument->state.forecaster, &update, taken->is_averaged,
                      instrument->filter);
}

/* What an update's stages pass on to the last ones. */
typedef struct {
    double log_density;
    tv_news_variance news;
    double ordinary_share; /* of the variance of its moves, were there no news */
    double shared_share;   /* and were there none of the symbol's own */
} outcome;

/* The ordinary square that stands for one which had news in it: the expected one, moved part of the
 * way to the square's share. So news tells the filter little, whether the price moved much or not.
 */
static double ordinary_square(double square, double ordinary, double news) {
    const double share = ordinary / (ordinary + news), weight = share + NEWS_WEIGHT * (1 - share);
    return ordinary + weight * (share * square - ordinary);
}

static double ordinary_move(double move, double ordinary, double news) {
    return copysign(sqrt(ordinary_square(move * move, ordinary, news)), move);
}

/* Learns the size of the news in a return, and takes it out. `variance` is the ordinary one, a
 * second. */
static outcome take_out_news(tv_instrument *instrument, tv_return *taken, double variance) {
    tv_state *state = &instrument->state;
    outcome o = {0, tv_instrument_take_news(instrument, taken->span_s), 1, 1};
    if (!state->news.is_under_way)
        return o;
    const double open = variance * taken->span_s + taken->last_noise_var;
    const double night =
        o.news.closed > 0 ? NIGHT_SHARE * tv_instrument_day_variance(instrument) : 0;
    const double closed_square = o.news.closed > 0 ? taken->excluded : 0;
    const double ordinary = open + night, all = ordinary + o.news.open + o.news.closed;
    const double square = taken->last_move * taken->last_move;
    const double range_share = taken->bar_variance > 0 ? RANGE_SHARE : 0;
    tv_news_learn(&state->news,
                  square + range_share * (taken->bar_variance - square) + closed_square, ordinary);
    if (!(open > 0) || all == ordinary)
        return o;
    o.ordinary_share = ordinary / all;
    o.shared_share = 1 - o.news.own / all;
    if (o.news.open > 0) {
        const double averaged = variance * taken->effective_dt_s + taken->noise_var;
        taken->move = ordinary_move(taken->move, averaged, o.news.open * averaged / open);
        taken->last_move = ordinary_move(taken->last_move, open, o.news.open);
        if (taken->bar_variance > 0)
            taken->bar_variance = ordinary_square(taken->bar_variance, open, o.news.open);
    }
    return o;
}

static outcome update_raw(tv_instrument *instrument, const tv_tick *tick, const tv_point *point) {
    tv_state *state = &instrument->state;
    tv_observation *observation = &instrument->observation;
    tv_return taken = {.move = point->level - state->raw_level,
                       .last_move = point->level - state->raw_level,
                       .effective_dt_s = state->raw_s,
                       .span_s = state->raw_s};
    const bool has_news = tv_instrument_has_news(instrument) && !instrument->settings->options;
    outcome o =
        take_out_news(instrument, &taken, has_news ? tv_filter_variance(instrument->filter, 0) : 0);
    const double move = taken.move;
    *observation = (tv_observation){.dt_days = state->raw_s / TV_DAY_S,
                                    .effective_dt_days = state->raw_s / TV_DAY_S,
                                    .log_return = move,
                                    .square = move * move,
                                    .returns = 1};
    if (tick->kind == TV_TICK_OPTION)
        observation->option = option_of(tick);
    state->raw_level = point->level;
    state->raw_s = 0;
    o.log_density = tv_filter_update(instrument->filter, observation);
    if (instrument->settings->is_auto)
        learn_forecast(instrument,
                       &(tv_return){.span_s = observation->dt_days * TV_DAY_S, .last_move = move},
                       1, tv_filter_variance(instrument->filter, 0));
    return o;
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
    tv_prefetch(&state->risk, sizeof state->risk + offsetof(tv_realized, slots));
    tv_prefetch(&instrument->observation, sizeof instrument->observation);
    tv_filter_prefetch(instrument->filter);
}

static outcome update_robust(tv_instrument *instrument) {
    prefetch_stages(instrument);
    tv_state *state = &instrument->state;
    tv_robust *r = &state->robust;
    tv_return taken = tv_robust_close(r, &state->clock);
    const double end_s = tv_calendar_week_s(&instrument->settings->calendar, state->clock.time_ns);
    const bool intraday = taken.span_s < TV_SEASONAL_SPAN_MAX_S;
    const bool has_opened = intraday && r->closure_age_s > 0 &&
                            tv_seasonality_is_usual_time(&state->seasonality, end_s);
    const double at_closure = tv_opening_advance(
        &state->seasonality.opening, has_opened ? r->age_s - r->closure_age_s : INFINITY,
        taken.span_s, tv_filter_variance(instrument->filter, 0));
    const double season = season_of(&state->seasonality, end_s, taken.span_s);
    const double expected = season * tv_filter_variance(instrument->filter, r->window_s.mean);
    outcome o = take_out_news(instrument, &taken, expected);
    const double least = tv_floor_is_set(&state->floor) ? tv_floor_over(&state->floor, 0) /
                                                              tv_instrument_day_open_s(instrument)
                                                        : 0;
    const double standard_score = tv_robust_judge(r, &taken, expected, least);
    if (!isnan(standard_score) && o.news.open == 0)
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
    o.log_density = tv_filter_update(instrument->filter, &instrument->observation);
    const double variance = tv_filter_variance(instrument->filter, 0);
    const double ratio = measured_ratio(&instrument->observation, variance);
    learn_forecast(instrument, &taken, season, variance);
    learn_season(state, end_s, taken.span_s, season * variance, ratio);
    tv_year_add_open_variance(&state->clock.year, season * variance * taken.span_s, r->wall_s);
    if (at_closure > 0 && o.news.open + o.news.closed == 0 && tv_robust_is_settled(r))
        tv_opening_learn(&state->seasonality.opening, taken.span_s,
                         measured_ratio(&instrument->observation, at_closure));
    tv_robust_open(r, &state->clock, &taken,
                   variance * (intraday ? tv_seasonality_now(&state->seasonality, end_s) : 1));
    return o;
}

static void publish(tv_instrument *instrument, double price) {
    tv_state *state = &instrument->state;
    const tv_settings *settings = instrument->settings;
    const bool robust = tv_settings_is_robust(settings);
    state->updates++;
    state->last_update = (tv_last_update){
        .time_ns = state->clock.time_ns,
        .ticks = state->ticks,
        .jumps = state->robust.jumps,
        .jump = state->robust.jumps != state->last_update.jumps,
        .jump_size = state->robust.jump_size,
        .presumed_split = state->actions.unsaid_split,
        .price = price,
        .annual_factor = tv_clock_annual_factor(&state->clock, &settings->calendar),
        .is_annual_guessed = tv_clock_is_guessing(&state->clock, &settings->calendar),
        .error_variance = robust ? tv_robust_error_variance(&state->robust, &state->clock) : 0,
        .usual_gap_s = settings->calendar.clock == TV_CLOCK_STEPS
                           ? TV_DAY_S
                           : tv_pace_usual_s(&state->clock.pace),
    };
    state->actions.unsaid_split = state->actions.unsaid_shift = 0;
}

/* The stages that follow the whole price, news and jumps included, to `level` over `open_s`. */
static void follow_price(tv_instrument *instrument, double level, double open_s, const outcome *o) {
    tv_state *state = &instrument->state;
    const double move = state->risk.updates > 0 ? level - state->risk.level : 0;
    const double days = open_s / tv_instrument_day_open_s(instrument);
    const double day_variance = state->risk.day_variance > 0 || tv_robust_is_settled(&state->robust)
                                    ? tv_instrument_day_variance(instrument)
                                    : 0;
    if (o->shared_share < 1)
        state->news.own_moves += (1 - sqrt(o->shared_share)) * move;
    if (tv_settings_is_robust(instrument->settings))
        tv_floor_update(&state->floor, days, level, move * sqrt(o->ordinary_share), day_variance);
    tv_instrument_update_risk(instrument, open_s, &o->news);
    if (state->risk.day_variance > 0)
        tv_news_follow_level(&state->news, tv_risk_day_variance(&state->risk), days);
}

void tv_instrument_update(tv_instrument *instrument, const tv_tick *tick, const tv_point *point) {
    tv_state *state = &instrument->state;
    const bool robust = tv_settings_is_robust(instrument->settings);
    const outcome o = robust ? update_robust(instrument) : update_raw(instrument, tick, point);
    state->loglik += o.log_density;
    if (state->informed_updates > 0 || instrument->observation.log_return != 0 ||
        instrument->settings->options)
        state->informed_updates++;
    publish(instrument, robust ? state->robust.price : point->price);
    const double open_s =
        tv_greater(instrument->observation.dt_days * TV_DAY_S - state->doubted_s, 0);
    state->doubted_s = 0;
    follow_price(instrument, robust ? state->robust.cleaner.level : state->raw_level, open_s, &o);
}

static void note_close(tv_instrument *instrument, tv_note_kind kind) {
    const tv_last_update *last = &instrument->state.last_update;
    const tv_schedule schedule = tv_instrument_schedule(instrument, last->time_ns);
    tv_notes_add(
        &instrument->notes,
        (tv_note){kind, last->time_ns, tv_schedule_date(&schedule, last->time_ns), last->price});
}

/* The filter waits for the next close, so a wrong one leaves no trace there. The risk does not. */
void tv_instrument_doubt(tv_instrument *instrument, const tv_point *point) {
    tv_state *state = &instrument->state;
    tv_robust *r = &state->robust;
    instrument->observation = (tv_observation){0};
    tv_robust_flag_jump(r, point->level - r->cleaner.level);
    state->doubted_s = r->preaverage.span_s + r->untrusted_s;
    publish(instrument, point->price);
    follow_price(instrument, point->level, state->doubted_s,
                 &(outcome){.ordinary_share = 1, .shared_share = 1});
    note_close(instrument, TV_NOTE_CLOSE_IN_DOUBT);
}

void tv_instrument_drop_close(tv_instrument *instrument) {
    tv_state *state = &instrument->state;
    const double level = state->risk.level - state->last_update.jump_size;
    note_close(instrument, TV_NOTE_CLOSE_DROPPED);
    tv_floor_take_back(&state->floor);
    tv_risk_take_back(&state->risk, level);
    tv_realized_take_back(&state->realized);
    state->robust.dropped = false;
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
    last->presumed_split = 0;
    last->price =
        tv_shifted_price(last->price, state->actions.unsaid_shift, instrument->settings->absolute);
    state->actions.unsaid_shift = 0;
    return true;
}
