/* How a replayed or a renamed instrument takes its place on a shard. */
#include "daemon/shard/state.h"

#include "daemon/runtime/counters.h"
#include "daemon/shard/bar_keeper.h"
#include "daemon/shard/hours_warning.h"
#include "daemon/shard/past_events.h"

#include <stdlib.h>
#include <string.h>

enum { CATCH_UP_BYTES = 2048 }; /* of tapped ticks, which the shard takes in well under a slice */

tv_replay *tv_shard_begin_replay(tv_shard *shard, tv_entry *entry) {
    tv_change_writer *writer = &shard->history_sampler.writer;
    tv_bar_keeper_prepare(writer, entry, INT64_MIN);
    tv_history_sampler_flush(&shard->history_sampler, entry);
    tv_bar_keeper_end(writer, entry);
    tv_entry_close_tap(entry);
    tv_replay *replay = tv_replay_create(entry->instrument, entry->symbol, &shard->config->options);
    if (!replay || !(entry->tap = calloc(1, sizeof *entry->tap))) {
        tv_replay_destroy(replay);
        return NULL;
    }
    entry->tap->replay = replay->number;
    return replay;
}

/* Makes room in the write, so that what follows cannot fail. */
static bool reserve(tv_shard *shard, const tv_bytes *snapshot, const tv_bytes *changes) {
    tv_write *write = tv_journal_writer_write(&shard->journal_writer);
    return write && !snapshot->failed && !changes->failed &&
           tv_write_reserve(write, snapshot->size, changes->size);
}

static void commit(tv_shard *shard, tv_entry *entry, const tv_bytes *snapshot,
                   const tv_bytes *changes) {
    tv_journal_writer_replace(&shard->journal_writer, entry, snapshot);
    tv_change_writer_write(&shard->history_sampler.writer, entry->symbol, changes);
    tv_emitter_replay(&shard->emitter, entry);
}

static bool succeed(tv_shard *shard, tv_entry *entry, tv_replay *replay) {
    if (!tv_replay_catch_up(replay))
        return false;
    tv_history_sampler_interrupt(&shard->history_sampler, entry);
    tv_replay_end(replay, entry->instrument);
    tv_bytes *snapshot = &shard->saver.scratch;
    tv_bytes_clear(snapshot);
    tv_instrument_save(replay->rerun.instrument, snapshot);
    if (!reserve(shard, snapshot, &replay->changes))
        return false;
    tv_instrument_destroy(entry->instrument);
    entry->instrument = replay->rerun.instrument;
    replay->rerun.instrument = NULL;
    tv_instrument_compact(entry->instrument);
    entry->jumps = tv_instrument_describe(entry->instrument).jumps;
    commit(shard, entry, snapshot, &replay->changes);
    tv_hours_warning_review(entry);
    entry->replays++;
    tv_count(TV_REPLAYS, 1);
    return true;
}

tv_replay_outcome tv_shard_end_replay(tv_shard *shard, tv_entry *entry, tv_replay *replay,
                                      bool may_wait) {
    if (!entry->tap || entry->tap->replay != replay->number)
        return TV_REPLAY_OVERTAKEN;
    const bool changes = replay->rerun.instrument;
    const tv_bytes taken = replay->tapped;
    replay->tapped = entry->tap->ticks;
    entry->tap->ticks = taken;
    if (changes && may_wait && replay->tapped.size > CATCH_UP_BYTES)
        return TV_REPLAY_BEHIND;
    tv_entry_close_tap(entry);
    if (changes && !succeed(shard, entry, replay))
        return TV_REPLAY_NO_MEMORY;
    if (changes || replay->is_for_events)
        tv_past_events_settle(entry, "no bars are kept from that time");
    return TV_REPLAY_DONE;
}

void tv_shard_abandon_replay(tv_entry *entry, const tv_replay *replay, const tv_error *why) {
    if (entry->tap && entry->tap->replay == replay->number)
        tv_entry_close_tap(entry);
    if (why->code == TV_ERR_NOT_FOUND)
        tv_past_events_settle(entry, "no bars are kept from that time");
    else if (why->code != TV_ERR_MEMORY && why->code != TV_ERR_BUSY)
        tv_past_events_settle(entry, why->message);
}

bool tv_shard_take_renamed(tv_shard *shard, const char *symbol, tv_cursor saved,
                           const tv_bytes *changes, tv_error *error) {
    const tv_settings *settings = tv_config_settings(shard->config, symbol);
    tv_instrument *instrument = tv_instrument_load(saved.next, saved.left, symbol, settings, error);
    if (!instrument)
        return false;
    tv_bytes *snapshot = &shard->saver.scratch;
    tv_bytes_clear(snapshot);
    *tv_instrument_alerts(instrument) = (tv_alert_state){0}; /* the old name's are withdrawn */
    const bool ok = tv_instrument_reconfigure(instrument, settings, &(const char *){NULL});
    if (ok)
        tv_instrument_save(instrument, snapshot);
    if (!ok || !reserve(shard, snapshot, changes)) {
        tv_instrument_destroy(instrument);
        return TV_FAIL_MEMORY(error);
    }
    tv_entry *entry = tv_shard_adopt(shard, tv_name_of(symbol, strlen(symbol)), instrument, false);
    if (!entry)
        return TV_FAIL_MEMORY(error);
    commit(shard, entry, snapshot, changes);
    tv_past_events_review(entry);
    return true;
}
