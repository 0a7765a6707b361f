#include "daemon/shard/history_sampler.h"

#include "daemon/runtime/counters.h"
#include "daemon/store/history_change.h"

void tv_history_sampler_close(tv_history_sampler *sampler) {
    tv_bytes_free(&sampler->scratch);
}

static bool encode(tv_history_sampler *sampler, const tv_history_change *change,
                   const tv_history_row *row) {
    tv_bytes_clear(&sampler->scratch);
    tv_put_history_change(&sampler->scratch, change, row);
    return !sampler->scratch.failed;
}

bool tv_history_sampler_write(tv_history_sampler *sampler, const char *symbol,
                              const tv_bytes *changes) {
    if (sampler->mirror && !sampler->mirror->take(sampler->mirror, symbol, changes))
        return true;
    tv_write *write = tv_journal_writer_write(sampler->journal_writer);
    return write && tv_write_history(write, changes->data, changes->size);
}

/* False when out of memory. */
static bool write_change(tv_history_sampler *sampler, const tv_history_change *change,
                         const tv_history_row *row) {
    return sampler->replaying ||
           (encode(sampler, change, row) &&
            tv_history_sampler_write(sampler, change->symbol, &sampler->scratch));
}

static bool must_skip(const tv_history_sampler *sampler) {
    const tv_journal_writer *writer = sampler->journal_writer;
    return sampler->may_skip &&
           tv_store_queued_history_bytes(writer->store) >= writer->options->store.queue_bytes;
}

void tv_history_sampler_flush(tv_history_sampler *sampler, tv_entry *entry) {
    tv_history_span *span = &entry->history_span;
    tv_history_row row;
    span->unsaved &= !sampler->replaying;
    if (!tv_history_span_take_row(span, entry->instrument, &row))
        return;
    tv_history_change change = tv_history_change_of(
        span->whole ? TV_HISTORY_REPLACE : TV_HISTORY_MERGE, entry->symbol, span->from_ns);
    change.row_count = 1;
    if (must_skip(sampler) || !write_change(sampler, &change, &row))
        tv_count(TV_HISTORY_SKIPPED, 1);
}

void tv_history_sampler_interrupt(tv_history_sampler *sampler, tv_entry *entry) {
    tv_history_sampler_flush(sampler, entry);
    entry->history_span = (tv_history_span){0};
}

/* Drops every point later than `after_ns`. */
static void undo(tv_history_sampler *sampler, tv_entry *entry, int64_t after_ns) {
    tv_history_span_undo(&entry->history_span, after_ns);
    const tv_history_change cut = tv_history_change_of(TV_HISTORY_CUT, entry->symbol, after_ns + 1);
    if (!must_skip(sampler))
        write_change(sampler, &cut, NULL);
}

static void note_update(tv_history_sampler *sampler, tv_entry *entry) {
    const tv_options *options = sampler->journal_writer->options;
    if (!options->history.interval_ns ||
        !tv_history_span_add(&entry->history_span, entry->instrument,
                             options->history.interval_ns) ||
        ++entry->new_points < tv_history_slack(options->history.points))
        return;
    const tv_history_change coarsen = tv_history_change_of(TV_HISTORY_COARSEN, entry->symbol, 0);
    if (write_change(sampler, &coarsen, NULL))
        entry->new_points = 0;
}

tv_verdict tv_history_sampler_push(tv_history_sampler *sampler, tv_entry *entry,
                                   const tv_tick *tick, bool *updated) {
    if (tv_history_span_ends(&entry->history_span, tick->time_ns))
        tv_history_sampler_flush(sampler, entry);
    const tv_verdict verdict = tv_instrument_push(entry->instrument, tick, updated);
    int64_t after_ns;
    if (verdict == TV_ACCEPTED && tv_instrument_undone(entry->instrument, &after_ns))
        undo(sampler, entry, after_ns);
    if (*updated)
        note_update(sampler, entry);
    return verdict;
}

/* The store gets it whatever the mirror says, since no earlier change can matter. */
bool tv_history_sampler_remove(tv_history_sampler *sampler, const tv_entry *entry) {
    const tv_history_change cut = tv_history_change_of(TV_HISTORY_CUT, entry->symbol, INT64_MIN);
    if (!encode(sampler, &cut, NULL) ||
        !tv_journal_writer_removal(sampler->journal_writer, entry, &sampler->scratch))
        return false;
    if (sampler->mirror)
        sampler->mirror->take(sampler->mirror, entry->symbol, &sampler->scratch);
    return true;
}
