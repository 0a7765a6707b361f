/* How a past that has been filtered becomes part of a live symbol. */
#include "daemon/shard/state.h"

#include "daemon/shard/hours_warning.h"

tv_past *tv_shard_begin_past(const tv_shard *shard, const tv_entry *entry) {
    return tv_past_create(entry->instrument, &shard->config->options);
}

bool tv_shard_merge_past(tv_shard *shard, tv_entry *entry, tv_past *past) {
    tv_history_sampler_interrupt(&shard->history_sampler, entry);
    tv_bytes history = {0}, snapshot = {0};
    tv_instrument *merged = tv_past_merge(past, entry->instrument, entry->symbol, &history);
    if (merged)
        tv_instrument_save(merged, &snapshot);
    tv_write *write =
        merged && !snapshot.failed ? tv_journal_writer_write(&shard->journal_writer) : NULL;
    const bool ok = write && tv_write_reserve(write, snapshot.size, history.size);
    tv_instrument_destroy(ok ? entry->instrument : merged);
    if (ok) {
        entry->instrument = merged;
        entry->jumps = tv_instrument_describe(merged).jumps;
        tv_journal_writer_replace(&shard->journal_writer, entry, &snapshot);
        tv_history_sampler_write(&shard->history_sampler, entry->symbol, &history);
        tv_emitter_replay(&shard->emitter, entry);
        tv_hours_warning_review(entry);
    }
    tv_bytes_free(&history);
    tv_bytes_free(&snapshot);
    return ok;
}
