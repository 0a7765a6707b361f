#include "daemon/shard/history_sampler.h"

#include "daemon/runtime/counters.h"
#include "daemon/shard/bar_keeper.h"
#include "daemon/store/history_change.h"
#include "proto/batch.h"

enum { TAP_BYTES = 16 << 20 }; /* past this a replay begins again, or has been abandoned */

void tv_history_sampler_close(tv_history_sampler *sampler) {
    tv_bytes_free(&sampler->writer.scratch);
}

/* False when out of memory. */
static bool write_change(tv_history_sampler *sampler, const tv_history_change *change,
                         const tv_history_row *row) {
    if (sampler->replaying)
        return true;
    tv_bytes *out = tv_change_writer_begin(&sampler->writer);
    tv_put_history_change(out, change, row);
    return tv_change_writer_write(&sampler->writer, change->symbol, out);
}

static void flush_point(tv_history_sampler *sampler, tv_entry *entry) {
    tv_history_span *span = &entry->history_span;
    tv_history_row row;
    span->unsaved &= !sampler->replaying;
    if (!tv_history_span_take_row(span, entry->instrument, &row))
        return;
    tv_history_change change = tv_history_change_of(
        span->whole ? TV_HISTORY_REPLACE : TV_HISTORY_MERGE, entry->symbol, span->from_ns);
    change.row_count = 1;
    if (tv_change_writer_must_skip(&sampler->writer) || !write_change(sampler, &change, &row))
        tv_count(TV_HISTORY_SKIPPED, 1);
}

void tv_history_sampler_flush(tv_history_sampler *sampler, tv_entry *entry) {
    flush_point(sampler, entry);
    tv_bar_keeper_flush(&sampler->writer, entry);
}

void tv_history_sampler_interrupt(tv_history_sampler *sampler, tv_entry *entry) {
    tv_history_sampler_flush(sampler, entry);
    entry->history_span = (tv_history_span){0};
    tv_entry_close_tap(entry);
}

/* Drops every point later than `after_ns`. */
static void undo(tv_history_sampler *sampler, tv_entry *entry, int64_t after_ns) {
    tv_history_span_undo(&entry->history_span, after_ns);
    const tv_history_change cut = tv_history_change_of(TV_HISTORY_CUT, entry->symbol, after_ns + 1);
    if (!tv_change_writer_must_skip(&sampler->writer))
        write_change(sampler, &cut, NULL);
}

static void note_update(tv_history_sampler *sampler, tv_entry *entry) {
    const tv_options *options = sampler->writer.journal_writer->options;
    if (!options->history.interval_ns ||
        !tv_history_span_add(&entry->history_span, entry->instrument,
                             options->history.interval_ns) ||
        ++entry->new_points < tv_history_slack(options->history.points))
        return;
    const tv_history_change coarsen = tv_history_change_of(TV_HISTORY_COARSEN, entry->symbol, 0);
    if (write_change(sampler, &coarsen, NULL))
        entry->new_points = 0;
}

static void tap(tv_entry *entry, const tv_tick *tick) {
    tv_put_tick(&entry->tap->ticks, tick);
    if (entry->tap->ticks.failed || entry->tap->ticks.size > TAP_BYTES)
        tv_entry_close_tap(entry);
}

tv_verdict tv_history_sampler_push(tv_history_sampler *sampler, tv_entry *entry,
                                   const tv_tick *tick, bool *updated) {
    if (tv_history_span_ends(&entry->history_span, tick->time_ns))
        flush_point(sampler, entry);
    const bool joins = tv_bar_keeper_joins(entry, tick);
    if (!joins)
        tv_bar_keeper_prepare(&sampler->writer, entry, tick->time_ns);
    const tv_verdict verdict = tv_instrument_push(entry->instrument, tick, updated);
    if (verdict != TV_ACCEPTED)
        return verdict;
    tv_instrument_compact(entry->instrument);
    int64_t after_ns;
    if (tv_instrument_undone(entry->instrument, &after_ns))
        undo(sampler, entry, after_ns);
    if (joins) {
        tv_kept_bar_add_tick(&entry->bar, tick);
        entry->bar_unsaved = true;
    } else {
        tv_bar_keeper_take(&sampler->writer, entry, tick);
    }
    if (entry->tap)
        tap(entry, tick);
    if (*updated)
        note_update(sampler, entry);
    return verdict;
}

/* The store gets it whatever the mirror says, since no earlier change can matter. */
bool tv_history_sampler_remove(tv_history_sampler *sampler, const tv_entry *entry) {
    const tv_history_change cut = tv_history_change_of(TV_HISTORY_CUT, entry->symbol, INT64_MIN);
    tv_change_writer *writer = &sampler->writer;
    tv_put_history_change(tv_change_writer_begin(writer), &cut, NULL);
    if (writer->scratch.failed ||
        !tv_journal_writer_removal(writer->journal_writer, entry, &writer->scratch))
        return false;
    if (writer->mirror)
        writer->mirror->take(writer->mirror, entry->symbol, &writer->scratch);
    return true;
}
