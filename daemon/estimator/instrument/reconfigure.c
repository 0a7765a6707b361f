/* Moves an instrument to other settings, keeping what still holds under them. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"

#include <string.h>

static bool same_filter(const tv_settings *a, const tv_settings *b) {
    return a->filter_text_size == b->filter_text_size &&
           memcmp(a->text, b->text, a->filter_text_size) == 0;
}

/* What a variance per day of the old clock is multiplied by for the new. The clocks agree while a
 * market is open, and differ on how long a gap between closes is, or a step. */
static double day_ratio(const tv_clock *clock, const tv_settings *old, const tv_settings *new) {
    if (old->options ||
        (old->calendar.clock == new->calendar.clock && old->calendar.clock != TV_CLOCK_HOURS))
        return 1;
    if (tv_pace_is_daily(&clock->pace))
        return tv_clock_days_per_year(clock, &old->calendar) /
               tv_clock_days_per_year(clock, &new->calendar);
    const double gap_days = tv_pace_usual_s(&clock->pace) / TV_DAY_S;
    if (gap_days == 0)
        return 1;
    return new->calendar.clock == TV_CLOCK_STEPS   ? gap_days
           : old->calendar.clock == TV_CLOCK_STEPS ? 1 / gap_days
                                                   : 1;
}

/* Levels are in new units, so only the counts and the order of ticks still mean anything. */
static void forget_prices(tv_state *state) {
    const uint64_t jumps = state->robust.jumps;
    tv_state_forget_input(state);
    state->last_update = (tv_last_update){.jumps = jumps};
    state->clock.year = (tv_year){0};
    state->started = state->priced = false;
    state->informed_updates = 0;
    state->risk = (tv_risk_state){0};
    state->returns = (tv_returns){0};
    state->usual = (tv_usual){0};
    state->realized = (tv_realized){0};
    state->level = 0;
    state->actions = (tv_actions){0};
    state->news.own_moves = 0;
}

/* Spans of time are in new units, so the input starts again from the latest price. */
static void forget_spans(tv_state *state, double ratio) {
    const tv_robust old = state->robust;
    tv_state_forget_input(state);
    state->robust.jump_size = old.jump_size;
    state->robust.variance = old.variance * ratio;
    tv_risk_restart(&state->risk);
    tv_usual_change_units(&state->usual);
    tv_state_start(state, &state->last_point, state->clock.time_ns);
}

static const char *inherit(tv_filter *filter, const tv_instrument *old, double ratio) {
    const double gap_days = tv_instrument_update_gap_days(old) / ratio;
    if (ratio != 1) {
        tv_filter_adopt_level(filter, old->filter, ratio, gap_days);
        return "the model's parameters, since the clock's day has changed; the level of volatility "
               "was kept";
    }
    return tv_filter_inherit(filter, old->filter, gap_days) == TV_KEPT_ALL
               ? NULL
               : "the model's parameters; the level of volatility was kept";
}

static bool has_new_units(const tv_settings *old, const tv_settings *new) {
    return old->absolute != new->absolute || old->options != new->options;
}

typedef struct {
    const tv_settings *settings;
    const char **lost;
} request;

static bool move_to_settings(tv_instrument *instrument, void *context) {
    const tv_settings *settings = ((request *)context)->settings;
    const char **lost = ((request *)context)->lost;
    tv_state *state = &instrument->state;
    const tv_settings *old = instrument->settings;
    const bool new_units = has_new_units(old, settings);
    const double ratio = state->last_update.ticks ? day_ratio(&state->clock, old, settings) : 1;
    if (new_units || ratio != 1 || !same_filter(old, settings)) {
        tv_filter *filter = tv_instrument_new_filter(settings, instrument->symbol);
        if (!filter)
            return false;
        *lost = new_units ? "everything learned, since its prices are now read in another way"
                          : inherit(filter, instrument, ratio);
        tv_filter_destroy(instrument->filter);
        instrument->filter = filter;
    }
    if (!settings->is_auto)
        tv_forecaster_forget(&state->forecaster);
    if (new_units)
        forget_prices(state);
    else if (ratio != 1)
        forget_spans(state, ratio);
    else if (state->started && old->raw != settings->raw)
        tv_state_start(state, &state->last_point, state->clock.time_ns);
    if (old->calendar.clock == TV_CLOCK_HOURS && settings->calendar.clock == TV_CLOCK_AUTO &&
        ratio == 1)
        tv_year_start_from(&state->clock.year,
                           tv_clock_days_per_year(&state->clock, &old->calendar));
    else if (old->calendar.clock != settings->calendar.clock)
        state->clock.year = (tv_year){0};
    if (old->calendar.zone != settings->calendar.zone && !settings->raw) {
        state->seasonality = (tv_seasonality){0};
        *lost = *lost ? *lost : "the time-of-day profile";
    }
    if (old->calendar.zone != settings->calendar.zone ||
        old->calendar.clock != settings->calendar.clock ||
        strcmp(old->hours_text, settings->hours_text) != 0 ||
        strcmp(old->market_name, settings->market_name) != 0)
        instrument->hours_tally = (tv_hours_tally){0};
    tv_risk_reconfigure(&state->risk, &old->risk, &settings->risk);
    instrument->settings = tv_settings_retain(settings);
    instrument->match = tv_events_match(settings->events, instrument->symbol);
    tv_settings_release(old);
    state->last_update.annual_factor = tv_clock_annual_factor(&state->clock, &settings->calendar);
    state->last_update.is_annual_guessed = tv_clock_is_guessing(&state->clock, &settings->calendar);
    return true;
}

/* For settings that differ only in their events or sessions. */
static void take_inputs(tv_instrument *instrument, const tv_settings *settings) {
    const tv_settings *old = instrument->settings;
    instrument->settings = tv_settings_retain(settings);
    instrument->match = tv_events_match(settings->events, instrument->symbol);
    tv_settings_release(old);
}

/* Provisional ticks may mean nothing in new units, so they are not applied again. */
bool tv_instrument_reconfigure(tv_instrument *instrument, const tv_settings *settings,
                               const char **lost) {
    request wanted = {settings, lost};
    *lost = NULL;
    if (strcmp(instrument->settings->text, settings->text) == 0) {
        take_inputs(instrument, settings);
        return true;
    }
    if (!has_new_units(instrument->settings, settings))
        return tv_instrument_amend(instrument, settings, move_to_settings, &wanted);
    if (!move_to_settings(instrument, &wanted))
        return false;
    tv_instrument_settle(instrument);
    return true;
}
