/* Joins the events to the instrument: the steps that are taken out of its price, and its news. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "proto/base/bounds.h"

#include <math.h>

/* No split is presumed for a smaller step, so most ticks need no look at all. */
#define SPLIT_STEP_MIN 0.3
/* Nor is a tick within so many usual moves ever doubted. */
#define LARGE_MOVES 4.0

tv_told tv_instrument_told(const tv_instrument *instrument, int64_t now_ns) {
    return (tv_told){instrument->settings->events, instrument->match,
                     tv_instrument_schedule(instrument, now_ns)};
}

bool tv_instrument_past_events_changed(const tv_instrument *instrument) {
    return tv_events_passed_differ(&instrument->state.passed, instrument->settings->events,
                                   instrument->match);
}

double tv_instrument_day_open_s(const tv_instrument *instrument) {
    const double day_open_s = instrument->state.risk.days.day_open_s;
    return day_open_s > 0 ? day_open_s : TV_DAY_S;
}

double tv_instrument_day_variance(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    if (state->risk.day_variance > 0)
        return tv_risk_day_variance(&state->risk);
    return state->informed_updates > 0
               ? tv_filter_variance(instrument->filter, 0) * tv_instrument_day_open_s(instrument)
               : 0;
}

tv_news_basis tv_instrument_news_basis(const tv_instrument *instrument) {
    const double price = instrument->state.last_update.price;
    return (tv_news_basis){.day_variance = tv_instrument_day_variance(instrument),
                           .day_open_s = tv_instrument_day_open_s(instrument),
                           .unit = instrument->settings->absolute && !isnan(price) ? price : 1};
}

/* A symbol that was saved by an earlier release has had no update here yet. */
static int64_t news_since_ns(const tv_state *state) {
    return state->news.time_ns        ? state->news.time_ns
           : state->last_update.ticks ? state->last_update.time_ns
                                      : state->clock.time_ns;
}

static tv_price_step step_to(const tv_instrument *instrument, const tv_told *told,
                             const tv_point *point, const tv_bar_shape *bar) {
    const tv_state *state = &instrument->state;
    const tv_robust *r = &state->robust;
    const bool daily = told->schedule.daily;
    const bool is_trusted = tv_settings_is_robust(instrument->settings) && !daily;
    const int64_t time_ns = told->schedule.now_ns;
    const tv_elapsed elapsed = tv_schedule_step(told->schedule.calendar, &state->clock.pace,
                                                &state->clock.year, state->clock.time_ns, time_ns);
    const bool begins_day = daily || elapsed.closed || r->closed || state->clock.repeated.closed;
    const double move = point->level - (is_trusted ? r->cleaner.level : state->last_point.level);
    const bool has_open = bar && tv_bar_has_open(bar) && r->cleaner.held_count == 0;
    const double days =
        daily ? tv_greater(elapsed.open_s / tv_instrument_day_open_s(instrument), 1) : 1;
    return (tv_price_step){
        .time_ns = time_ns,
        .date = tv_schedule_date(&told->schedule, time_ns),
        .move = move,
        .opening = has_open ? move - bar->body : NAN,
        .range = has_open ? bar->above + bar->below : 0,
        .volume_ratio = daily && bar && bar->volume > 0 && r->range.last_volume > 0
                            ? bar->volume / r->range.last_volume
                            : 0,
        .sd = begins_day ? sqrt(tv_instrument_day_variance(instrument) * days)
                         : tv_robust_step_sd(r, &state->clock, elapsed.open_s),
        .from_price = is_trusted ? r->price : state->last_point.price,
        .absolute = instrument->settings->absolute,
        .begins_day = begins_day,
        .daily = daily,
    };
}

static void shift_level(tv_instrument *instrument, tv_point *point, double shift) {
    tv_state *state = &instrument->state;
    if (shift == 0 || fabs(state->offset + shift) > TV_MOVE_MAX / 4)
        return;
    state->offset += shift;
    state->level += shift;
    state->actions.unsaid_shift += shift;
    point->level += shift;
    tv_robust_shift(&state->robust, shift, instrument->settings->absolute);
}

/* The news as it would be after an update at the schedule's present. */
static tv_news news_so_far(const tv_instrument *instrument, const tv_told *told) {
    const tv_state *state = &instrument->state;
    const tv_news_basis basis = tv_instrument_news_basis(instrument);
    tv_news news = state->news;
    news.time_ns = news_since_ns(state);
    tv_news_advance(&news, told, &basis,
                    state->robust.preaverage.span_s + state->robust.untrusted_s);
    return news;
}

/* A report of the symbol's own explains any move. */
static bool expects_news(const tv_instrument *instrument, const tv_told *told) {
    const tv_news news = news_so_far(instrument, told);
    return tv_news_due(&news).own > tv_instrument_day_variance(instrument) / 2;
}

/* A daily close cannot wait for the next. Among ticks, the move must have lasted. */
static void presume_split(tv_instrument *instrument, const tv_told *told, tv_point *point,
                          const tv_bar_shape *bar) {
    tv_state *state = &instrument->state;
    tv_robust *r = &state->robust;
    const bool daily = told->schedule.daily;
    if (state->actions.is_real || !tv_robust_is_settled(r) ||
        (daily ? r->cleaner.held_count > 0
               : !tv_robust_would_confirm(r, point, &state->clock, told->schedule.calendar)))
        return;
    tv_price_step step = step_to(instrument, told, point, bar);
    const double ratio = tv_split_shown_by(&step);
    if (ratio == 0 || expects_news(instrument, told))
        return;
    shift_level(instrument, point, log(ratio));
    tv_robust_flag_jump(r, -log(ratio));
    state->actions.unsaid_split = ratio;
    state->actions.presumed = daily ? ratio : 0;
    tv_notes_add(&instrument->notes,
                 (tv_note){TV_NOTE_PRESUMED_SPLIT, step.time_ns, step.date, ratio});
}

bool tv_instrument_presumed_split(const tv_instrument *instrument, tv_note *note) {
    const tv_state *state = &instrument->state;
    if (state->last_update.presumed_split == 0)
        return false;
    const int64_t time_ns = state->last_update.time_ns;
    const tv_schedule schedule = tv_instrument_schedule(instrument, time_ns);
    *note = (tv_note){TV_NOTE_PRESUMED_SPLIT, time_ns, tv_schedule_date(&schedule, time_ns),
                      state->last_update.presumed_split};
    return true;
}

/* A close that was taken for a split was a wrong price, if the next is back where they were. */
static bool take_back_split(tv_instrument *instrument, const tv_told *told, tv_point *point) {
    tv_state *state = &instrument->state;
    const double presumed = state->actions.presumed, move = point->level - state->last_point.level;
    state->actions.presumed = 0;
    if (presumed == 0 || fabs(move - log(presumed)) >= fabs(move))
        return false;
    shift_level(instrument, point, -log(presumed));
    tv_notes_add(&instrument->notes,
                 (tv_note){TV_NOTE_CLOSE_DROPPED, state->clock.time_ns,
                           tv_schedule_date(&told->schedule, state->clock.time_ns),
                           state->last_point.price});
    return true;
}

void tv_instrument_take_out_actions(tv_instrument *instrument, const tv_tick *tick, tv_point *point,
                                    const tv_bar_shape *bar) {
    tv_state *state = &instrument->state;
    tv_actions *actions = &state->actions;
    const bool robust = tv_settings_is_robust(instrument->settings);
    const bool is_declared = tv_instrument_has_events(instrument) || tv_tick_has_actions(tick) ||
                             tv_actions_are_due(actions);
    if (instrument->settings->options ||
        (!is_declared && actions->presumed == 0 &&
         !(robust && fabs(point->level - state->robust.cleaner.level) > SPLIT_STEP_MIN)))
        return;
    const tv_told told = tv_instrument_told(instrument, tick->time_ns);
    if (tv_actions_are_due(actions))
        tv_actions_expire(actions, tv_schedule_date(&told.schedule, tick->time_ns), tick->time_ns,
                          &instrument->notes);
    const bool is_roll = tv_actions_declare(actions, &told, state->clock.time_ns, tick);
    if (take_back_split(instrument, &told, point))
        state->last_point.level = point->level;
    if (tv_actions_are_due(actions)) {
        const tv_price_step step = step_to(instrument, &told, point, bar);
        shift_level(instrument, point,
                    tv_actions_apply(actions, &step, is_roll, &instrument->notes));
    }
    if (robust && fabs(point->level - state->robust.cleaner.level) > SPLIT_STEP_MIN)
        presume_split(instrument, &told, point, bar);
}

/* A close in doubt is judged by what was expected before it. */
tv_foreseen tv_instrument_foresee(const tv_instrument *instrument, const tv_point *point) {
    const tv_state *state = &instrument->state;
    const tv_robust *r = &state->robust;
    tv_foreseen foreseen = {.is_real = state->actions.is_real};
    if (tv_floor_is_set(&state->floor))
        foreseen.least_variance =
            (state->doubted_s > 0 ? state->floor.variance : tv_floor_over(&state->floor, 0)) /
            tv_instrument_day_open_s(instrument);
    if (tv_instrument_has_news(instrument) &&
        (r->in_closure ||
         fabs(point->level - r->cleaner.level) > LARGE_MOVES * r->cleaner.move.mean)) {
        const tv_told told = tv_instrument_told(instrument, state->clock.time_ns);
        const tv_news news = news_so_far(instrument, &told);
        foreseen.news_variance = tv_news_allowance(&news);
    }
    return foreseen;
}

tv_news_variance tv_instrument_take_news(tv_instrument *instrument, double open_s) {
    tv_state *state = &instrument->state;
    if (tv_instrument_has_news(instrument)) {
        const tv_told told = tv_instrument_told(instrument, state->clock.time_ns);
        const tv_news_basis basis = tv_instrument_news_basis(instrument);
        state->news.time_ns = news_since_ns(state);
        tv_news_advance(&state->news, &told, &basis, open_s);
    }
    state->news.time_ns = state->clock.time_ns;
    return tv_news_due(&state->news);
}

void tv_instrument_pass_events(tv_instrument *instrument) {
    const tv_told told = tv_instrument_told(instrument, instrument->state.clock.time_ns);
    tv_events_pass(&instrument->state.passed, told.events, told.match, tv_told_passed_ns(&told));
}

tv_news_ahead tv_instrument_news_ahead(const tv_instrument *instrument, const tv_schedule *schedule,
                                       const tv_risk_horizon *horizon, tv_event_names *names) {
    tv_news_ahead ahead = {0};
    if (!tv_instrument_has_news(instrument))
        return ahead;
    const tv_told told = {instrument->settings->events, instrument->match, *schedule};
    const tv_news_basis basis = tv_instrument_news_basis(instrument);
    const tv_news *news = &instrument->state.news;
    if (horizon->days == 0) {
        ahead.variance = tv_news_over_open(news, &told, &basis, horizon->open_s, &ahead.own, names);
        return ahead;
    }
    const tv_days_ahead days = tv_schedule_days_ahead(schedule, horizon->days);
    ahead.variance = tv_news_over_days(news, &told, &basis, &days, &ahead.own, names);
    return ahead;
}
