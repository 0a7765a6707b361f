/* Merges what another instrument has learned from ticks that the live one never saw.
 *
 * The live one keeps all that is fast: its price, its open window, its level of variance. What
 * moves slowly is weighed between the two, about as if the past had come first. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"

#include <math.h>
#include <string.h>

/* A filter with fewer updates than this is still finding its level. Among those, its own level
 * counts for as much as the past's last after LEVEL_UPDATES. */
#define YOUNG_UPDATES 30.0
#define LEVEL_UPDATES 10.0

tv_coverage tv_instrument_coverage(const tv_instrument *instrument) {
    const tv_instrument_facts facts = tv_instrument_describe(instrument);
    const tv_holes *holes = &instrument->state.holes;
    if (!facts.ticks)
        return (tv_coverage){0};
    tv_coverage coverage = {facts.ticks, facts.since_ns, facts.time_ns, facts.firm_ns,
                            .hole_count = holes->count};
    memcpy(coverage.holes, holes->holes, sizeof coverage.holes);
    return coverage;
}

tv_instrument *tv_instrument_clone(const tv_instrument *instrument) {
    tv_bytes snapshot = {0};
    tv_instrument_save(instrument, &snapshot);
    tv_error error;
    tv_instrument *copy = snapshot.failed
                              ? NULL
                              : tv_instrument_load(snapshot.data, snapshot.size, instrument->symbol,
                                                   instrument->settings, &error);
    tv_bytes_free(&snapshot);
    return copy;
}

tv_instrument *tv_instrument_create_past(const tv_instrument *live, bool is_hole) {
    tv_instrument *past = tv_instrument_create(live->settings, live->symbol);
    if (!past || !is_hole)
        return past;
    past->state.clock.pace = live->state.clock.pace;
    past->state.clock.year = live->state.clock.year;
    tv_seasonality_merge(&past->state.seasonality, &live->state.seasonality);
    tv_filter_inherit(past->filter, live->filter, tv_instrument_update_gap_days(live));
    return past;
}

static double variance_of(const tv_filter *filter) {
    double var;
    tv_filter_forecast(filter, &(double){0}, 1, &var);
    return var;
}

static double seasonal_factor(const tv_instrument *instrument) {
    const tv_state *state = &instrument->state;
    const double week_s = tv_calendar_week_s(&instrument->settings->calendar, state->clock.time_ns);
    return tv_pace_is_daily(&state->clock.pace) ? 1
                                                : tv_seasonality_now(&state->seasonality, week_s);
}

/* `ratio` is what the live filter's level must be multiplied by, to mean what it did. */
static void merge_filter(tv_instrument *live, const tv_instrument *past, bool is_alike,
                         bool precedes, double ratio) {
    const double own = (double)live->state.informed_updates,
                 level = variance_of(live->filter) * ratio;
    if (!past->state.informed_updates)
        return;
    const bool is_young = precedes && own < YOUNG_UPDATES;
    const bool knows_less = is_alike && own < (double)past->state.informed_updates;
    const bool is_merged =
        !(is_young && knows_less) && tv_filter_merge(live->filter, past->filter, is_alike);
    if (!is_merged &&
        knows_less) { /* the past's filter serves, at a level that suits the present */
        tv_filter_inherit(live->filter, past->filter, tv_instrument_update_gap_days(live));
        ratio = pow(level / variance_of(live->filter), is_young ? own / (own + LEVEL_UPDATES) : 1);
    }
    tv_filter_scale(live->filter, ratio);
}

static void merge_counts(tv_state *live, const tv_state *past) {
    live->ticks += past->ticks;
    live->updates += past->updates;
    live->informed_updates += past->informed_updates;
    live->loglik += past->loglik;
    live->robust.jumps += past->robust.jumps;
    live->last_update.jumps += past->robust.jumps;
    if (live->last_update.ticks)
        live->last_update.ticks += past->ticks;
}

typedef struct {
    const tv_instrument *past;
    bool precedes;
    tv_hole filled, around; /* as for tv_holes_merge */
} merger;

/* A hole shorter than an outage was counted as a closure, which is what has to be mended. */
static void merge_clock(tv_state *live, const merger *m) {
    const tv_state *past = &m->past->state;
    if (m->precedes ||
        tv_schedule_is_outage(tv_seconds_between(m->around.from_ns, m->around.to_ns)))
        tv_clock_merge(&live->clock, &past->clock);
    else
        tv_year_fill(&live->clock.year, past->robust.age_s + tv_pace_usual_s(&past->clock.pace),
                     tv_seconds_between(m->filled.from_ns, m->filled.to_ns),
                     tv_seconds_between(m->around.to_ns, live->clock.time_ns));
}

static void merge_realized(tv_state *live, const merger *m) {
    const int64_t day_ns = TV_DAY_S * TV_NS_PER_S;
    if (m->precedes && !tv_schedule_is_outage(tv_seconds_between(m->filled.to_ns, m->around.to_ns)))
        tv_realized_prepend(&live->realized, &m->past->state.realized,
                            !live->realized.daily &&
                                m->filled.to_ns / day_ns == m->around.to_ns / day_ns);
}

/* Each stage that has something to learn from the past has a line here. */
static void merge_stages(tv_instrument *live, const merger *m) {
    tv_state *state = &live->state;
    const tv_state *past = &m->past->state;
    const bool is_alike = tv_pace_is_like(&state->clock.pace, &past->clock.pace);
    const double factor = seasonal_factor(live);
    merge_clock(state, m);
    tv_holes_merge(&state->holes, &past->holes, &state->clock.pace, m->filled, m->around);
    tv_seasonality_merge(&state->seasonality, &past->seasonality);
    merge_filter(live, m->past, is_alike, m->precedes, factor / seasonal_factor(live));
    if (is_alike) {
        tv_noise_merge(&state->robust.noise, &past->robust.noise);
        tv_range_merge(&state->robust.range, &past->robust.range);
        tv_forecaster_merge(&state->forecaster, &past->forecaster);
    }
    tv_hours_tally_merge(&live->hours_tally, &m->past->hours_tally);
    tv_risk_merge(&state->risk, &past->risk);
    merge_realized(state, m);
    tv_usual_merge(&state->usual, &past->usual, is_alike);
    tv_returns_merge(&state->returns, &past->returns);
}

static bool merge(tv_instrument *live, void *context) {
    const merger *m = context;
    tv_state *state = &live->state;
    if (!state->started) { /* all its ticks are provisional, and will follow the past in order */
        const uint64_t ticks = state->ticks;
        *state = m->past->state;
        live->observation = m->past->observation;
        live->hours_tally = m->past->hours_tally;
        tv_filter_copy(live->filter, m->past->filter);
        state->ticks += ticks;
        if (live->order.count && !live->order.before_log.exists)
            live->order.before_log = m->past->order.last;
        return true;
    }
    merge_stages(live, m);
    merge_counts(state, &m->past->state);
    state->last_update.annual_factor =
        tv_clock_annual_factor(&state->clock, &live->settings->calendar);
    state->last_update.is_annual_guessed =
        tv_clock_is_guessing(&state->clock, &live->settings->calendar);
    return true;
}

bool tv_instrument_merge(tv_instrument *live, const tv_instrument *past) {
    const tv_coverage coverage = tv_instrument_coverage(live);
    const tv_hole filled = {past->order.first_ns, past->order.last.time_ns};
    const size_t place = tv_coverage_place(&coverage, filled.from_ns);
    const bool precedes = place == TV_BEFORE_COVERAGE;
    merger m = {past, precedes, filled, filled}; /* if its hole has been forgotten */
    if (precedes)
        m.around = (tv_hole){INT64_MIN, coverage.since_ns};
    else if (place < TV_HOLES_MAX)
        m.around = coverage.holes[place];
    /* Ticks that lead up to a provisional one bear it out. */
    const tv_order *order = &live->order;
    const size_t provisional = tv_order_provisional(order);
    if (!precedes && provisional &&
        order->log[order->count - provisional].tick.time_ns <= m.around.to_ns)
        tv_instrument_settle(live);
    if (precedes)
        live->order.first_ns = filled.from_ns;
    return tv_instrument_amend(live, live->settings, merge, &m);
}
