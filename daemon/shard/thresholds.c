#include "daemon/shard/thresholds.h"

#include "proto/times.h"

/* Longer than the delay of a delayed feed. A bar may also be stamped with its start, and come late.
 */
#define HISTORIC_S 3600.0
#define HISTORIC_PERIODS 2.0

const char *tv_condition_name(tv_condition condition) {
    static const char *const names[TV_CONDITIONS] = {"vol_above", "vol_below", "percentile_above",
                                                     "stale"};
    return names[condition];
}

bool tv_is_historic(int64_t time_ns, double period_s, int64_t wall_ns) {
    return ((double)wall_ns - (double)time_ns) / TV_NS_PER_S >
           HISTORIC_S + HISTORIC_PERIODS * period_s;
}

/* The lifting of a threshold clears its alert at once. */
static const tv_threshold_side LIFTED = {.back = true};

tv_threshold_side tv_threshold_side_above(const tv_options *options, double limit, double value) {
    const bool back = value <= limit * (1 - options->alert.hysteresis);
    return limit > 0 ? (tv_threshold_side){value > limit, back, options->alert.for_ns} : LIFTED;
}

static tv_threshold_side side_below(const tv_options *options, double limit, double value) {
    const bool back = value >= limit * (1 + options->alert.hysteresis);
    return limit > 0 ? (tv_threshold_side){value < limit, back, options->alert.for_ns} : LIFTED;
}

/* Those who ignore historic alerts are told, once the ticks are live, what those have changed. */
bool tv_condition_step(tv_alert_state *state, tv_condition condition, tv_threshold_side side,
                       tv_moment moment) {
    bool *raised = &state->raised[condition], *told_live = &state->told_live[condition];
    int64_t *since_ns = &state->since_ns[condition];
    const bool turning = *raised ? side.back : side.beyond;
    if (turning && (!state->turning[condition] || moment.time_ns < *since_ns))
        *since_ns = moment.time_ns;
    const bool turns =
        turning && (uint64_t)moment.time_ns - (uint64_t)*since_ns >= (uint64_t)side.for_ns;
    state->turning[condition] = turning && !turns;
    *raised ^= turns;
    const bool is_owed = !moment.historic && *told_live != *raised && (!*raised || side.beyond);
    if (is_owed)
        *told_live = *raised;
    return turns || is_owed;
}

static void announce(tv_emitter *emitter, const char *symbol, tv_condition condition, bool raised,
                     bool historic, const tv_estimate *estimate) {
    static const tv_event_kind kinds[TV_CONDITIONS][2] = {{TV_EVENT_NOT_HIGH, TV_EVENT_HIGH},
                                                          {TV_EVENT_NOT_LOW, TV_EVENT_LOW},
                                                          {TV_EVENT_NOT_UNUSUAL, TV_EVENT_UNUSUAL},
                                                          {TV_EVENT_NOT_SILENT, TV_EVENT_SILENT}};
    tv_event_batch_add_alert(emitter->room, &emitter->event_batch, kinds[condition][raised], symbol,
                             estimate, historic);
}

/* 0 if there is no threshold. */
static int64_t checksum_of(const tv_options *options) {
    const double rules[] = {options->alert.vol_above, options->alert.vol_below,
                            options->alert.percentile_above, options->alert.hysteresis,
                            (double)options->alert.for_ns};
    if (!(rules[0] > 0 || rules[1] > 0 || rules[2] > 0))
        return 0;
    return 1 + (int64_t)tv_crc32(rules, sizeof rules) + ((int64_t)options->alert.measure << 32);
}

static bool is_idle(const tv_alert_state *state) {
    for (tv_condition each = 0; each < TV_CONDITION_SILENT; each++)
        if (state->raised[each] || state->told_live[each] || state->turning[each])
            return false;
    return true;
}

static void watch_levels(const tv_options *options, tv_emitter *emitter, const tv_entry *entry,
                         int64_t wall_ns) {
    const tv_instrument *instrument = entry->instrument;
    const tv_instrument_level level = tv_instrument_latest(instrument);
    const tv_moment moment = {level.time_ns,
                              tv_is_historic(level.time_ns, level.period_s, wall_ns)};
    const double vol =
        options->alert.measure == TV_MEASURE_VOL_1D ? tv_instrument_vol_1d(instrument) : level.vol;
    double percentile = 0;
    const bool is_unknown =
        options->alert.percentile_above > 0 && !tv_instrument_percentile(instrument, &percentile);
    const tv_threshold_side sides[TV_CONDITION_SILENT] = {
        tv_threshold_side_above(options, options->alert.vol_above, vol),
        side_below(options, options->alert.vol_below, vol),
        is_unknown ? (tv_threshold_side){0}
                   : tv_threshold_side_above(options, options->alert.percentile_above, percentile)};
    tv_alert_state *state = tv_instrument_alerts(entry->instrument);
    tv_estimate estimate;
    for (tv_condition each = 0; each < TV_CONDITION_SILENT; each++)
        if (tv_condition_step(state, each, sides[each], moment) && emitter &&
            tv_instrument_estimate(instrument, &estimate))
            announce(emitter, entry->symbol, each, state->raised[each], moment.historic, &estimate);
}

static void watch_update(const tv_config *config, tv_emitter *emitter, const tv_entry *entry,
                         int64_t wall_ns) {
    const tv_options *options = tv_config_options_for(config, "alert", entry->symbol);
    tv_alert_state *state = tv_instrument_alerts(entry->instrument);
    const int64_t rules = checksum_of(options);
    if (!rules && !state->rules && is_idle(state))
        return;
    const bool live = tv_instrument_is_live(entry->instrument);
    /* Under thresholds that are new, a replay would raise in silence what nobody has been told. */
    if (live && !emitter && rules != state->rules)
        return;
    state->rules = rules;
    if (live)
        watch_levels(options, emitter, entry, wall_ns ? wall_ns : tv_time_now_ns());
}

void tv_thresholds_saw_tick(const tv_config *config, tv_emitter *emitter, tv_entry *entry,
                            bool updated, int64_t wall_ns) {
    if (entry->silent) {
        tv_alert_state *state = tv_instrument_alerts(entry->instrument);
        if (emitter)
            announce(emitter, entry->symbol, TV_CONDITION_SILENT, false,
                     !state->told_live[TV_CONDITION_SILENT], NULL);
        entry->silent = false;
        state->raised[TV_CONDITION_SILENT] = state->told_live[TV_CONDITION_SILENT] = false;
    }
    if (updated)
        watch_update(config, emitter, entry, wall_ns);
}

void tv_thresholds_jumped(tv_emitter *emitter, const tv_entry *entry) {
    tv_estimate estimate;
    if (!tv_instrument_estimate(entry->instrument, &estimate) || !estimate.live)
        return;
    const double period_s = tv_instrument_latest(entry->instrument).period_s;
    tv_event_batch_add_jump(emitter->room, &emitter->event_batch, entry->symbol, &estimate,
                            tv_is_historic(estimate.time_ns, period_s, tv_time_now_ns()),
                            entry->split_day);
}

void tv_thresholds_raise_silent(tv_emitter *emitter, tv_entry *entry, int64_t seen_ns) {
    tv_alert_state *state = tv_instrument_alerts(entry->instrument);
    const bool historic = tv_is_historic(tv_instrument_describe(entry->instrument).time_ns,
                                         tv_instrument_latest(entry->instrument).period_s, seen_ns);
    entry->silent = state->raised[TV_CONDITION_SILENT] = true;
    state->told_live[TV_CONDITION_SILENT] = !historic;
    announce(emitter, entry->symbol, TV_CONDITION_SILENT, true, historic, NULL);
}

void tv_thresholds_withdraw(tv_emitter *emitter, const char *symbol, const tv_alert_state *state) {
    for (tv_condition each = 0; each < TV_CONDITIONS; each++)
        if (state->raised[each] || state->told_live[each])
            announce(emitter, symbol, each, false, !state->told_live[each], NULL);
}
