#include "daemon/shard/ledger.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/loop.h"
#include "proto/times.h"

#include <string.h>

enum { WRITE_BYTES = 384 << 10, RETRY_MS = 10 };

void tv_ledger_close(tv_ledger *ledger) {
    tv_store_discard(ledger->store, ledger->write);
}

tv_write *tv_ledger_write(tv_ledger *ledger) {
    if (ledger->write || !(ledger->write = tv_store_new_write(ledger->store)))
        return ledger->write;
    const int64_t now_ns = tv_monotonic_now_ns();
    const int64_t interval_ns = ledger->options->store.commit_interval_ns;
    ledger->write->shard = ledger->shard;
    ledger->write->started_ns = now_ns;
    /* All shards keep the same beat, so that their writes share a sync. */
    ledger->submit_ns = interval_ns ? now_ns - now_ns % interval_ns + interval_ns : 0;
    return ledger->write;
}

void tv_ledger_submit(tv_ledger *ledger) {
    if (ledger->write)
        tv_store_submit(ledger->store, ledger->write);
    ledger->write = NULL;
}

bool tv_ledger_has_room(const tv_ledger *ledger) {
    return tv_store_queued_journal_bytes(ledger->store) < ledger->options->store.queue_bytes;
}

static void need_rows(tv_ledger *ledger) {
    if (!ledger->needs_rows_since_ns)
        ledger->needs_rows_since_ns = tv_monotonic_now_ns();
}

static bool has_row(const tv_ledger *ledger) {
    return ledger->write && ledger->write->row_position;
}

static bool open_row(tv_ledger *ledger) {
    need_rows(ledger);
    return tv_ledger_write(ledger) &&
           tv_write_open_row(ledger->write, tv_store_new_position(ledger->store));
}

static void mark(tv_ledger *ledger, tv_entry *entry, uint64_t position, bool unsaved) {
    if (!entry->fallback_from)
        entry->fallback_from = position;
    if (unsaved && !entry->unsaved_from) {
        entry->unsaved_from = position;
        ledger->unsaved++;
    }
}

void tv_ledger_found(tv_ledger *ledger, tv_entry *entry, uint64_t position, bool unsaved) {
    need_rows(ledger);
    mark(ledger, entry, position, unsaved);
}

static bool add_record(tv_ledger *ledger, tv_entry *entry, const tv_record *record) {
    if (entry->unjournaled)
        return false;
    if ((has_row(ledger) || (tv_ledger_has_room(ledger) && open_row(ledger))) &&
        tv_write_record(ledger->write, record)) {
        mark(ledger, entry, ledger->write->row_position, true);
        return true;
    }
    tv_ledger_found(ledger, entry, tv_store_last_position(ledger->store) + 1, true);
    entry->unjournaled = true;
    ledger->unjournaled++;
    tv_gauge_move(TV_SYMBOLS_UNJOURNALED, 1);
    return false;
}

void tv_ledger_tick(tv_ledger *ledger, tv_entry *entry, const tv_tick *tick) {
    if (ledger->journaling &&
        !add_record(ledger, entry,
                    &(tv_record){TV_RECORD_TICK, entry->symbol, entry->length, tick, NULL}))
        tv_count(TV_TICKS_UNJOURNALED, 1);
}

void tv_ledger_settings(tv_ledger *ledger, tv_entry *entry, tv_record_kind kind) {
    if (ledger->journaling)
        add_record(ledger, entry,
                   &(tv_record){kind, entry->symbol, entry->length, NULL,
                                tv_settings_text(tv_instrument_settings(entry->instrument))});
}

bool tv_ledger_removal(tv_ledger *ledger, const tv_entry *entry) {
    return (has_row(ledger) || open_row(ledger)) && tv_write_removal(ledger->write, entry->symbol);
}

void tv_ledger_forget(tv_ledger *ledger, tv_entry *entry) {
    if (entry->unjournaled) {
        ledger->unjournaled--;
        tv_gauge_move(TV_SYMBOLS_UNJOURNALED, -1);
    }
    ledger->unsaved -= entry->unsaved_from != 0;
    entry->unjournaled = false;
    entry->unsaved_from = 0;
}

bool tv_ledger_save(tv_ledger *ledger, tv_entry *entry, tv_bytes *scratch) {
    tv_bytes_clear(scratch);
    tv_instrument_save(entry->instrument, scratch);
    tv_write *write = scratch->failed ? NULL : tv_ledger_write(ledger);
    if (!write)
        return false;
    /* With the row closed, the symbol's records so far lie at or before the last position given
     * out, and all later ones after it. */
    tv_write_close_row(write);
    tv_snapshot_label label = {.position = tv_store_last_position(ledger->store),
                               .seen_ns =
                                   tv_time_now_ns() - (tv_monotonic_now_ns() - entry->seen_ns)};
    memcpy(label.symbol, entry->symbol, entry->length);
    /* The older snapshot is no fallback across a gap in the journal, so it is replaced too. */
    for (int copies = entry->unjournaled ? TV_SLOTS : 1; copies > 0; copies--) {
        label.slot = entry->next_slot;
        if (!tv_write_snapshot(write, &label, scratch))
            return false;
        entry->next_slot ^= 1;
    }
    entry->fallback_from = entry->unjournaled ? 0 : entry->unsaved_from;
    tv_ledger_forget(ledger, entry);
    return true;
}

void tv_ledger_await(tv_ledger *ledger, tv_waiter *waiter) {
    tv_chain_push(&ledger->waiters, &waiter->link);
}

/* A waiter whose ticks were all duplicates still goes through the store, behind the originals. */
int64_t tv_ledger_settle(tv_ledger *ledger, int64_t now_ns) {
    if (ledger->waiters.count && !ledger->unjournaled) {
        if (!tv_ledger_write(ledger))
            return now_ns + RETRY_MS * TV_NS_PER_MS;
        tv_chain_move(&ledger->write->waiters, &ledger->waiters);
        ledger->submit_ns = 0;
    }
    if (ledger->write &&
        (now_ns >= ledger->submit_ns || tv_write_size(ledger->write) >= WRITE_BYTES))
        tv_ledger_submit(ledger);
    return ledger->write ? ledger->submit_ns : TV_NEVER;
}
