#include "daemon/shard/journal_writer.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/loop.h"
#include "proto/times.h"

#include <string.h>

enum { WRITE_BYTES = 384 << 10, RETRY_MS = 10 };

void tv_journal_writer_close(tv_journal_writer *journal_writer) {
    tv_store_discard(journal_writer->store, journal_writer->write);
}

tv_write *tv_journal_writer_write(tv_journal_writer *journal_writer) {
    if (journal_writer->write ||
        !(journal_writer->write = tv_store_new_write(journal_writer->store)))
        return journal_writer->write;
    const int64_t now_ns = tv_monotonic_now_ns();
    const int64_t interval_ns = journal_writer->options->store.commit_interval_ns;
    journal_writer->write->shard = journal_writer->shard;
    journal_writer->write->started_ns = now_ns;
    /* All shards keep the same beat, so that their writes share a sync. */
    journal_writer->submit_ns = interval_ns ? now_ns - now_ns % interval_ns + interval_ns : 0;
    return journal_writer->write;
}

void tv_journal_writer_submit(tv_journal_writer *journal_writer) {
    if (journal_writer->write)
        tv_store_submit(journal_writer->store, journal_writer->write);
    journal_writer->write = NULL;
}

bool tv_journal_writer_has_room(const tv_journal_writer *journal_writer) {
    return tv_store_queued_journal_bytes(journal_writer->store) <
           journal_writer->options->store.queue_bytes;
}

static void need_rows(tv_journal_writer *journal_writer) {
    if (!journal_writer->needs_rows_since_ns)
        journal_writer->needs_rows_since_ns = tv_monotonic_now_ns();
}

static bool has_row(const tv_journal_writer *journal_writer) {
    return journal_writer->write && journal_writer->write->row_position;
}

static bool open_row(tv_journal_writer *journal_writer) {
    need_rows(journal_writer);
    return tv_journal_writer_write(journal_writer) &&
           tv_write_open_row(journal_writer->write, tv_store_new_position(journal_writer->store));
}

static void mark(tv_journal_writer *journal_writer, tv_entry *entry, uint64_t position,
                 bool unsaved) {
    if (!entry->fallback_from)
        entry->fallback_from = position;
    if (unsaved && !entry->unsaved_from) {
        entry->unsaved_from = position;
        journal_writer->unsaved++;
    }
}

void tv_journal_writer_found(tv_journal_writer *journal_writer, tv_entry *entry, uint64_t position,
                             bool unsaved) {
    need_rows(journal_writer);
    mark(journal_writer, entry, position, unsaved);
}

static bool add_record(tv_journal_writer *journal_writer, tv_entry *entry,
                       const tv_record *record) {
    if (entry->unjournaled)
        return false;
    if ((has_row(journal_writer) ||
         (tv_journal_writer_has_room(journal_writer) && open_row(journal_writer))) &&
        tv_write_record(journal_writer->write, record)) {
        mark(journal_writer, entry, journal_writer->write->row_position, true);
        return true;
    }
    tv_journal_writer_found(journal_writer, entry,
                            tv_store_last_position(journal_writer->store) + 1, true);
    entry->unjournaled = true;
    journal_writer->unjournaled++;
    tv_gauge_move(TV_SYMBOLS_UNJOURNALED, 1);
    return false;
}

void tv_journal_writer_tick(tv_journal_writer *journal_writer, tv_entry *entry,
                            const tv_tick *tick) {
    if (journal_writer->journaling &&
        !add_record(journal_writer, entry,
                    &(tv_record){TV_RECORD_TICK, entry->symbol, entry->length, tick, NULL}))
        tv_count(TV_TICKS_UNJOURNALED, 1);
}

void tv_journal_writer_settings(tv_journal_writer *journal_writer, tv_entry *entry,
                                tv_record_kind kind) {
    if (journal_writer->journaling)
        add_record(journal_writer, entry,
                   &(tv_record){kind, entry->symbol, entry->length, NULL,
                                tv_settings_text(tv_instrument_settings(entry->instrument))});
}

bool tv_journal_writer_removal(tv_journal_writer *journal_writer, const tv_entry *entry,
                               const tv_bytes *history) {
    return (has_row(journal_writer) || open_row(journal_writer)) &&
           tv_write_removal(journal_writer->write, entry->symbol, history);
}

void tv_journal_writer_forget(tv_journal_writer *journal_writer, tv_entry *entry) {
    if (entry->unjournaled) {
        journal_writer->unjournaled--;
        tv_gauge_move(TV_SYMBOLS_UNJOURNALED, -1);
    }
    journal_writer->unsaved -= entry->unsaved_from != 0;
    entry->unjournaled = false;
    entry->unsaved_from = 0;
}

/* `is_break`: the journal does not lead up to this snapshot. The older one is then no fallback, so
 * it is replaced too. */
static bool put_snapshot(tv_journal_writer *journal_writer, tv_entry *entry,
                         const tv_bytes *snapshot, bool is_break) {
    tv_write *write = tv_journal_writer_write(journal_writer);
    if (!write)
        return false;
    /* With the row closed, the symbol's records so far lie at or before the last position given
     * out, and all later ones after it. */
    tv_write_close_row(write);
    tv_snapshot_label label = {.position = tv_store_last_position(journal_writer->store),
                               .seen_ns =
                                   tv_time_now_ns() - (tv_monotonic_now_ns() - entry->seen_ns)};
    memcpy(label.symbol, entry->symbol, entry->length);
    for (int copies = is_break ? TV_SNAPSHOT_SLOTS : 1; copies > 0; copies--) {
        label.slot = entry->next_slot;
        if (!tv_write_snapshot(write, &label, snapshot))
            return false;
        entry->next_slot ^= 1;
    }
    entry->fallback_from = is_break ? 0 : entry->unsaved_from;
    tv_journal_writer_forget(journal_writer, entry);
    return true;
}

bool tv_journal_writer_save(tv_journal_writer *journal_writer, tv_entry *entry, tv_bytes *scratch) {
    tv_bytes_clear(scratch);
    tv_instrument_save(entry->instrument, scratch);
    return !scratch->failed && put_snapshot(journal_writer, entry, scratch, entry->unjournaled);
}

void tv_journal_writer_replace(tv_journal_writer *journal_writer, tv_entry *entry,
                               const tv_bytes *snapshot) {
    if (journal_writer->journaling)
        put_snapshot(journal_writer, entry, snapshot, true);
}

void tv_journal_writer_await(tv_journal_writer *journal_writer, tv_waiter *waiter) {
    tv_chain_push(&journal_writer->waiters, &waiter->link);
}

/* A waiter whose ticks were all duplicates still goes through the store, behind the originals. */
int64_t tv_journal_writer_settle(tv_journal_writer *journal_writer, int64_t now_ns) {
    if (journal_writer->waiters.count && !journal_writer->unjournaled) {
        if (!tv_journal_writer_write(journal_writer))
            return now_ns + RETRY_MS * TV_NS_PER_MS;
        tv_chain_move(&journal_writer->write->waiters, &journal_writer->waiters);
        journal_writer->submit_ns = 0;
    }
    if (journal_writer->write && (now_ns >= journal_writer->submit_ns ||
                                  tv_write_size(journal_writer->write) >= WRITE_BYTES))
        tv_journal_writer_submit(journal_writer);
    return journal_writer->write ? journal_writer->submit_ns : TV_NEVER;
}
