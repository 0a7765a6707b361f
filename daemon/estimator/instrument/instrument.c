/* An instrument's life, and the path of a tick through it. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "proto/base/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* FNV-1a over the seed and the name. The filter spreads the bits. */
static uint64_t stream_of(uint64_t seed, const char *symbol) {
    const uint64_t prime = UINT64_C(0x100000001b3);
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (int shift = 0; shift < 64; shift += 8)
        hash = (hash ^ (seed >> shift & 0xff)) * prime;
    for (; *symbol; symbol++)
        hash = (hash ^ (uint8_t)*symbol) * prime;
    return hash;
}

/* The default model's snapshot holds no random state, so under a new name it would not go on
 * exactly if its lattice depended on that. */
tv_filter *tv_instrument_new_filter(const tv_settings *settings, const char *symbol) {
    const bool is_default = strcmp(settings->spec.model, "auto") == 0;
    return tv_filter_create(&settings->spec, stream_of(settings->seed, is_default ? "" : symbol));
}

tv_instrument *tv_instrument_create(const tv_settings *settings, const char *symbol) {
    tv_instrument *instrument = calloc(1, sizeof *instrument);
    if (!instrument)
        return NULL;
    snprintf(instrument->symbol, sizeof instrument->symbol, "%s", symbol);
    instrument->filter = tv_instrument_new_filter(settings, instrument->symbol);
    if (!instrument->filter) {
        free(instrument);
        return NULL;
    }
    instrument->settings = tv_settings_retain(settings);
    instrument->match = tv_events_match(settings->events, instrument->symbol);
    return instrument;
}

void tv_instrument_destroy(tv_instrument *instrument) {
    if (!instrument)
        return;
    tv_rollback_destroy(instrument->rollback);
    tv_order_free(&instrument->order);
    tv_filter_destroy(instrument->filter);
    tv_settings_release(instrument->settings);
    free(instrument);
}

tv_schedule tv_instrument_schedule(const tv_instrument *instrument, int64_t now_ns) {
    const tv_state *state = &instrument->state;
    return (tv_schedule){
        .calendar = &instrument->settings->calendar,
        .pace = &state->clock.pace,
        .holes = &state->holes,
        .days = &state->risk.days,
        .habit = &state->seasonality.habit,
        .habit_days = state->seasonality.week.seen,
        .daily = tv_schedule_is_daily(
            &instrument->settings->calendar, &state->clock.pace,
            now_ns > state->clock.time_ns ? tv_seconds_between(state->clock.time_ns, now_ns) : 0),
        .now_ns = now_ns};
}

double tv_instrument_update_gap_days(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    const bool has_windows = !instrument->settings->raw && state->robust.window_s.count > 0;
    return (has_windows ? state->robust.window_s.mean : state->last_update.usual_gap_s) / TV_DAY_S;
}

static tv_point point_of(tv_state *state, const tv_tick *tick, bool absolute) {
    if (tick->kind == TV_TICK_OPTION)
        return (tv_point){.price = tick->option.price};
    if (tick->kind == TV_TICK_RETURN)
        return (tv_point){.level = state->level += tick->change.log_return, .price = NAN};
    const double price = tv_tick_price(tick);
    const double width = tick->kind == TV_TICK_QUOTE ? fabs(tick->quote.ask - tick->quote.bid) : 0;
    const double level = absolute ? price : log(price);
    if (!state->priced)
        state->offset = state->started ? state->level - level : 0;
    state->priced = true;
    state->level = level + state->offset;
    return (tv_point){state->level, absolute ? width : width / price, price};
}

void tv_state_start(tv_state *state, const tv_point *point, int64_t time_ns) {
    state->started = true;
    state->clock.time_ns = state->news.time_ns = time_ns;
    state->doubted_s = state->actions.presumed = 0;
    state->raw_level = point->level;
    state->raw_s = 0;
    tv_robust_start(&state->robust, point);
    tv_realized_start(&state->realized, point->level);
}

void tv_state_forget_input(tv_state *state) {
    state->robust = (tv_robust){.jumps = state->robust.jumps};
    state->forecaster = (tv_forecaster){0};
    state->seasonality = (tv_seasonality){0};
    state->floor = (tv_floor){0};
    tv_news_forget_variances(&state->news);
}

/* A price that cannot be one is taken as absent. */
static double above_close(double price, double close, bool absolute) {
    if (!isfinite(price) || (!absolute && price <= 0))
        return NAN;
    const double above = absolute ? price - close : log(price / close);
    return fabs(above) < TV_MOVE_MAX / 2 ? above : NAN;
}

static tv_bar_shape shape_of(const tv_tick *tick, bool absolute) {
    return (tv_bar_shape){.above = above_close(tick->bar.high, tick->bar.close, absolute),
                          .below = -above_close(tick->bar.low, tick->bar.close, absolute),
                          .body = -above_close(tick->bar.open, tick->bar.close, absolute),
                          .volume = tick->bar.volume};
}

/* A day of closes is shorter or longer than a day of ticks, but a year is the same. */
static void change_pace(tv_instrument *instrument) {
    tv_state *state = &instrument->state;
    state->forecaster = (tv_forecaster){0};
    tv_robust_forget_pace(&state->robust);
    if (!tv_pace_is_daily(&state->clock.pace) || state->last_update.annual_factor == 0)
        return;
    const double annual_factor =
        tv_clock_annual_factor(&state->clock, &instrument->settings->calendar);
    const double ratio = state->last_update.annual_factor / annual_factor;
    state->last_update.annual_factor = annual_factor;
    tv_filter_scale(instrument->filter, ratio);
    state->robust.variance *= ratio;
    state->robust.window_s = (tv_average){0};
}

static void check_sessions(tv_instrument *instrument, int64_t before_ns) {
    const tv_schedule schedule =
        tv_instrument_schedule(instrument, instrument->state.clock.time_ns);
    tv_note note = {TV_NOTE_SHUT_DAY, schedule.now_ns, tv_schedule_date(&schedule, schedule.now_ns),
                    0};
    if (tv_schedule_is_shut_day(&schedule))
        tv_notes_add(&instrument->notes, note);
    note.kind = TV_NOTE_PAST_SESSIONS;
    if ((instrument->state.ticks <= 2 || tv_schedule_date(&schedule, before_ns) != note.day) &&
        tv_schedule_is_past_sessions(&schedule))
        tv_notes_add(&instrument->notes, note);
}

/* Daily rows of currencies often have one for the few hours of Sunday evening. */
static void check_sundays(tv_instrument *instrument, int64_t before_ns) {
    enum { SATURDAY = 5, SUNDAY, EARLIER_SUNDAYS = 2 };
    const tv_state *state = &instrument->state;
    const uint8_t *const seen = state->seasonality.week_passes;
    if (seen[SUNDAY] != EARLIER_SUNDAYS || seen[SATURDAY])
        return;
    const tv_schedule schedule = tv_instrument_schedule(instrument, state->clock.time_ns);
    const int64_t day = tv_schedule_date(&schedule, schedule.now_ns);
    if (tv_weekday_of(day) == SUNDAY && tv_schedule_date(&schedule, before_ns) == day - 2)
        tv_notes_add(&instrument->notes, (tv_note){TV_NOTE_SUNDAY_ROWS, schedule.now_ns, day, 0});
}

/* Moves the clock and the input to a point. True if an update is due. */
static bool advance(tv_instrument *instrument, tv_point *point, const tv_tick *tick) {
    tv_state *state = &instrument->state;
    const tv_settings *settings = instrument->settings;
    const bool robust = tv_settings_is_robust(settings), is_bar = tick->kind == TV_TICK_BAR;
    const tv_bar_shape shape = is_bar ? shape_of(tick, settings->absolute) : (tv_bar_shape){0};
    const tv_bar_shape *bar = is_bar ? &shape : NULL;
    tv_instrument_take_out_actions(instrument, tick, point, bar);
    const int64_t before_ns = state->clock.time_ns;
    const double gap_s = tv_seconds_between(before_ns, tick->time_ns);
    const bool repeats =
        robust && tv_robust_is_repeat(&state->robust, point, bar, &state->clock, gap_s);
    const tv_elapsed step =
        tv_clock_advance(&state->clock, &settings->calendar, tick->time_ns, repeats);
    if (settings->calendar.market)
        check_sessions(instrument, before_ns);
    if (tv_schedule_keeps_hours(&settings->calendar, &state->clock.pace) && !repeats)
        tv_hours_tally_add(&instrument->hours_tally, &settings->calendar, &step, tick->time_ns);
    if (!robust) {
        state->raw_s += step.open_s;
        return state->raw_s > 0 || settings->options;
    }
    if (step.new_pace)
        change_pace(instrument);
    if (repeats)
        return false;
    if (tv_pace_is_daily(&state->clock.pace))
        check_sundays(instrument, before_ns);
    const tv_foreseen foreseen = tv_instrument_foresee(instrument, point);
    return tv_robust_add(&state->robust, point, bar, step, &state->clock, &settings->calendar,
                         &foreseen, settings->absolute);
}

/* A first return spans its `dt`, or one step. Any other first tick only starts the clock. */
static bool take_first(tv_instrument *instrument, const tv_tick *tick, tv_point *point) {
    const bool spanned =
        tick->kind == TV_TICK_RETURN &&
        (tick->change.dt_s > 0 || instrument->settings->calendar.clock == TV_CLOCK_STEPS);
    if (!spanned) {
        tv_state_start(&instrument->state, point, tick->time_ns);
        return instrument->settings->options;
    }
    const tv_point before = {.level = point->level - tick->change.log_return, .price = NAN};
    int64_t before_ns;
    if (__builtin_sub_overflow(tick->time_ns, (uint64_t)(tick->change.dt_s * 1e9 + 0.5),
                               &before_ns))
        before_ns = INT64_MIN;
    tv_state_start(&instrument->state, &before, before_ns);
    return advance(instrument, point, tick);
}

/* Among ticks, stray prints are left out. A daily close that is in doubt cannot wait for the next,
 * or a crash would be put on the wrong day. A repeat is no trade, but a daily one is kept as a
 * return of zero, so that a panel's symbols have the same rows. */
static void keep_return(tv_instrument *instrument, const tv_point *point, int64_t time_ns) {
    tv_state *state = &instrument->state;
    const tv_pace *pace = &state->clock.pace;
    if (state->clock.repeated.wall_s > 0 && !tv_pace_is_daily(pace))
        return;
    const bool cleaned = tv_settings_is_robust(instrument->settings) &&
                         (state->robust.cleaner.held_count == 0 || !tv_pace_is_daily(pace));
    tv_returns_add(&state->returns,
                   (cleaned ? state->robust.cleaner.level : point->level) - state->news.own_moves,
                   time_ns);
}

/* Of a held tick: whether it is a daily close that has not been published yet. */
static bool is_new_doubt(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    return state->doubted_s == 0 && state->last_update.ticks > 0 && state->robust.untrusted_s > 0 &&
           tv_settings_is_robust(instrument->settings) &&
           tv_schedule_is_daily(&instrument->settings->calendar, &state->clock.pace, 0) &&
           !tv_robust_is_too_soon(&state->clock, state->robust.wall_s);
}

bool tv_instrument_apply(tv_instrument *instrument, const tv_tick *tick) {
    tv_state *state = &instrument->state;
    state->ticks++;
    instrument->notes.count = 0;
    if (state->started)
        tv_holes_add(&state->holes, &state->clock.pace,
                     (tv_hole){state->clock.time_ns, tick->time_ns});
    tv_point point = point_of(state, tick, instrument->settings->absolute);
    const bool is_due =
        state->started ? advance(instrument, &point, tick) : take_first(instrument, tick, &point);
    if (state->doubted_s > 0 && state->robust.cleaner.held_count == 0 && state->robust.dropped)
        tv_instrument_drop_close(instrument);
    const bool doubts = state->robust.cleaner.held_count > 0 && is_new_doubt(instrument);
    if (is_due)
        tv_instrument_update(instrument, tick, &point);
    else if (doubts)
        tv_instrument_doubt(instrument, &point);
    if (is_due || doubts || tv_instrument_has_events(instrument) || !state->passed.started)
        tv_instrument_pass_events(instrument);
    keep_return(instrument, &point, tick->time_ns);
    state->last_point = point;
    return is_due || doubts || tv_instrument_carry(instrument, tick->time_ns);
}

void tv_instrument_prefetch(const tv_instrument *instrument) {
    const size_t start = offsetof(tv_instrument, notes.count);
    tv_prefetch((const char *)instrument + start,
                offsetof(tv_instrument, state.news.kinds) - start);
    tv_prefetch(&instrument->state.returns, offsetof(tv_returns, rings));
}

tv_instrument_facts tv_instrument_describe(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    const tv_pace *pace = &state->clock.pace;
    return (tv_instrument_facts){.ticks = state->ticks,
                                 .updates = state->updates,
                                 .jumps = state->robust.jumps,
                                 .time_ns = instrument->order.last.time_ns,
                                 .since_ns = instrument->order.first_ns,
                                 .firm_ns = tv_order_firm_ns(&instrument->order),
                                 .silence_s = pace->gap_s.count > 0 ? tv_pace_unusual_s(pace) : 0};
}

size_t tv_instrument_notes(const tv_instrument *instrument, const tv_note **notes) {
    *notes = instrument->notes.notes;
    return instrument->notes.count;
}

double tv_instrument_last_return(const tv_instrument *instrument) {
    return instrument->observation.log_return;
}

const tv_settings *tv_instrument_settings(const tv_instrument *instrument) {
    return instrument->settings;
}

bool tv_instrument_misses_hours(const tv_instrument *instrument, bool ended, char *warning) {
    const bool misses =
        tv_schedule_keeps_hours(&instrument->settings->calendar, &instrument->state.clock.pace) &&
        tv_hours_tally_misses(&instrument->hours_tally, ended);
    if (misses && warning)
        tv_hours_tally_explain(&instrument->hours_tally, instrument->settings->zone_name, warning,
                               TV_WARNING_SIZE);
    return misses;
}
