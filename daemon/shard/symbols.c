/* How symbols come to a shard, change their settings, and leave. */
#include "daemon/shard/state.h"

#include "daemon/runtime/counters.h"
#include "daemon/shard/bar_keeper.h"
#include "daemon/shard/hours_warning.h"
#include "daemon/shard/past_events.h"
#include "daemon/shard/thresholds.h"

#include <string.h>

static tv_name name_of(const char *symbol) {
    return tv_name_of(symbol, strlen(symbol));
}

size_t tv_shard_index(const tv_shard *shard) {
    return shard->index;
}

bool tv_shard_owns(const tv_shard *shard, const char *symbol) {
    return tv_route(name_of(symbol).hash, shard->count) == shard->index;
}

tv_entry *tv_shard_find(const tv_shard *shard, const char *symbol) {
    return tv_symbol_table_find(&shard->symbol_table, name_of(symbol));
}

size_t *tv_shard_cursor(tv_shard *shard) {
    return &shard->part->cursor;
}

tv_entry *tv_shard_next(tv_shard *shard) {
    return tv_symbol_table_next(&shard->symbol_table, tv_shard_cursor(shard));
}

void tv_shard_replay(tv_shard *shard, const char *prefix) {
    const size_t length = strlen(prefix);
    tv_entry *entry;
    if (length && prefix[length - 1] == '|') {
        if ((entry = tv_symbol_table_find(&shard->symbol_table, tv_name_of(prefix, length - 1))))
            tv_emitter_replay(&shard->emitter, entry);
        return;
    }
    for (size_t cursor = 0; (entry = tv_symbol_table_next(&shard->symbol_table, &cursor));)
        if (strncmp(entry->symbol, prefix, length) == 0)
            tv_emitter_replay(&shard->emitter, entry);
}

void tv_shard_flush_history(tv_shard *shard, tv_entry *entry) {
    tv_history_sampler_flush(&shard->history_sampler, entry);
}

void tv_shard_submit_write(tv_shard *shard) {
    tv_journal_writer_submit(&shard->journal_writer);
}

void tv_shard_stop_holding_back(tv_shard *shard) {
    tv_emitter_set_interval(&shard->emitter, 0);
}

void tv_shard_set_config(tv_shard *shard, const tv_config *config) {
    tv_config_retain(config);
    tv_config_release(shard->config);
    shard->config = config;
    shard->journal_writer.options = &config->options;
    tv_emitter_set_interval(&shard->emitter, config->options.publish.interval_ns);
    shard->idle_sweep.due_ns = shard->idle_sweep.next_due_ns = 0;
}

tv_entry *tv_shard_adopt(tv_shard *shard, tv_name name, tv_instrument *instrument, bool has_place) {
    tv_entry *entry = instrument ? tv_symbol_table_find(&shard->symbol_table, name) : NULL;
    if (entry) {
        tv_history_sampler_interrupt(&shard->history_sampler, entry);
        tv_bar_keeper_end(&shard->history_sampler.writer, entry);
        tv_past_events_forget(entry);
        tv_instrument_destroy(entry->instrument);
        entry->instrument = instrument;
    } else if (instrument &&
               (entry = tv_symbol_table_add(&shard->symbol_table, name, instrument))) {
        tv_gauge_move(TV_SYMBOLS, 1);
        tv_count(TV_SYMBOLS_ADDED, 1);
        *shard->places_taken += !has_place;
    } else {
        tv_instrument_destroy(instrument);
        *shard->places_taken -= has_place;
        return NULL;
    }
    entry->jumps = tv_instrument_describe(instrument).jumps;
    entry->silent = tv_instrument_alerts(instrument)->raised[TV_CONDITION_SILENT];
    tv_shard_saw_tick(shard, entry);
    tv_hours_warning_review(entry);
    return entry;
}

void tv_shard_drop(tv_shard *shard, tv_entry *entry) {
    --*shard->places_taken;
    tv_gauge_move(TV_SYMBOLS, -1);
    tv_gauge_move(TV_SYMBOLS_STALE, -entry->stale);
    tv_journal_writer_forget(&shard->journal_writer, entry);
    tv_emitter_forget(&shard->emitter, entry);
    tv_hours_warning_forget(entry);
    tv_past_events_forget(entry);
    tv_symbol_table_remove(&shard->symbol_table, entry);
}

bool tv_shard_remove(tv_shard *shard, tv_entry *entry) {
    if (!tv_history_sampler_remove(&shard->history_sampler, entry))
        return false;
    tv_thresholds_withdraw(&shard->emitter, entry->symbol, tv_instrument_alerts(entry->instrument));
    tv_emitter_announce(&shard->emitter, entry, TV_EVENT_REMOVED);
    tv_shard_drop(shard, entry);
    return true;
}

bool tv_shard_reset(tv_shard *shard, tv_entry *entry) {
    const tv_settings *settings = tv_config_settings(shard->config, entry->symbol);
    const tv_alert_state alerts = *tv_instrument_alerts(entry->instrument);
    if (!tv_shard_adopt(shard, name_of(entry->symbol),
                        tv_instrument_create(settings, entry->symbol), false))
        return false;
    tv_thresholds_withdraw(&shard->emitter, entry->symbol, &alerts);
    tv_journal_writer_settings(&shard->journal_writer, entry, TV_RECORD_CREATE);
    return true;
}

bool tv_shard_reconfigure(tv_shard *shard, tv_entry *entry, bool *changed, const char **lost) {
    const tv_settings *wanted = tv_config_settings(shard->config, entry->symbol);
    const tv_settings *present = tv_instrument_settings(entry->instrument);
    *lost = NULL;
    *changed =
        wanted != present && strcmp(tv_settings_text(wanted), tv_settings_text(present)) != 0;
    const bool has_new_inputs = !tv_settings_same_inputs(wanted, present);
    if (*changed || has_new_inputs) {
        tv_history_sampler_interrupt(&shard->history_sampler, entry);
        if (!tv_instrument_reconfigure(entry->instrument, wanted, lost))
            return *changed = false;
        tv_hours_warning_review(entry);
    }
    if (*changed)
        tv_journal_writer_settings(&shard->journal_writer, entry, TV_RECORD_CONFIGURE);
    if (has_new_inputs)
        tv_emitter_replay(&shard->emitter, entry);
    tv_past_events_review(entry);
    return true;
}
