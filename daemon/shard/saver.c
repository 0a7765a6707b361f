#include "daemon/shard/saver.h"

#include "daemon/runtime/loop.h"
#include "proto/times.h"

enum {
    /* A restart replays the work done since the last round. So a round is due when that work
     * passes a floor, and is several times what the round itself would cost. */
    REPLAY_FLOOR_MS = 1000,
    REPLAY_PER_SYMBOL_US = 200,
    /* Acknowledgements queue behind snapshots, so few may wait for the disk at a time. */
    QUEUED_BYTES = 1 << 20,
    HURRIED_QUEUED_BYTES = 8 << 20,
    REST_MS = 1,
    FAILING_REST_MS = 50,
    CLOCK_EVERY = 256, /* symbols passed over */
};

void tv_saver_close(tv_saver *saver) {
    tv_bytes_free(&saver->scratch);
}

static void begin_round(tv_saver *saver) {
    tv_journal_writer *journal_writer = saver->journal_writer;
    if (journal_writer->write)
        tv_write_close_row(journal_writer->write);
    saver->running = true;
    saver->cursor = 0;
    saver->keep_from = TV_NO_POSITION;
    saver->first_new_position = tv_store_last_position(journal_writer->store) + 1;
    saver->replay_cost_ns = 0;
    journal_writer->needs_rows_since_ns = 0; /* whatever happens from here on sets it again */
}

static bool end_round(tv_saver *saver, int64_t now_ns) {
    tv_journal_writer *journal_writer = saver->journal_writer;
    if (!tv_journal_writer_write(journal_writer))
        return false;
    if (journal_writer->needs_rows_since_ns && saver->first_new_position < saver->keep_from)
        saver->keep_from = saver->first_new_position;
    journal_writer->needs_rows_since_ns = saver->keep_from == TV_NO_POSITION ? 0 : now_ns;
    journal_writer->write->keep_from = saver->keep_from;
    journal_writer->write->saved_before = saver->first_new_position;
    tv_journal_writer_submit(journal_writer);
    tv_chain_move(&journal_writer->waiters, &saver->waiters);
    saver->running = false;
    return true;
}

void tv_saver_await(tv_saver *saver, tv_waiter *waiter) {
    tv_chain_push(&saver->waiters, &waiter->link);
    begin_round(saver);
}

static bool store_has_room(const tv_saver *saver) {
    const tv_journal_writer *journal_writer = saver->journal_writer;
    const bool hurried = saver->waiters.count || journal_writer->unjournaled;
    return tv_journal_writer_has_room(journal_writer) &&
           tv_store_queued_snapshot_bytes(journal_writer->store) <
               (hurried ? HURRIED_QUEUED_BYTES : QUEUED_BYTES);
}

void tv_saver_keep(tv_saver *saver, tv_entry *entry) {
    tv_journal_writer *writer = saver->journal_writer;
    if (!writer->journaling)
        return;
    tv_journal_writer_found(writer, entry, tv_store_last_position(writer->store) + 1, true);
    if (!store_has_room(saver) || tv_store_failing(writer->store, NULL))
        return;
    tv_history_sampler_flush(saver->history_sampler, entry);
    tv_journal_writer_save(writer, entry, &saver->scratch);
    tv_journal_writer_submit(writer);
}

/* False if it has to wait for memory. */
static bool save_some(tv_saver *saver, int64_t now_ns, int64_t end_ns) {
    for (size_t passed = 1; now_ns < end_ns; passed++) {
        tv_entry *entry = tv_symbol_table_next(saver->symbol_table, &saver->cursor);
        if (!entry)
            return end_round(saver, now_ns);
        const bool is_due = entry->fallback_from != 0;
        if (is_due) /* no replay will bring back the updates that the snapshot holds */
            tv_history_sampler_flush(saver->history_sampler, entry);
        if (is_due && !tv_journal_writer_save(saver->journal_writer, entry, &saver->scratch)) {
            saver->cursor--;
            return false;
        }
        if (entry->fallback_from && entry->fallback_from < saver->keep_from)
            saver->keep_from = entry->fallback_from;
        if (is_due || passed % CLOCK_EVERY == 0)
            now_ns = tv_monotonic_now_ns();
    }
    return true;
}

void tv_saver_work(tv_saver *saver, int64_t now_ns, int64_t end_ns) {
    if (tv_saver_due_ns(saver) > now_ns)
        return;
    if (!saver->running)
        begin_round(saver);
    if (tv_store_failing(saver->journal_writer->store, NULL))
        saver->rest_ns = now_ns + FAILING_REST_MS * TV_NS_PER_MS;
    else if (!store_has_room(saver) || !save_some(saver, now_ns, end_ns))
        saver->rest_ns = now_ns + REST_MS * TV_NS_PER_MS;
}

int64_t tv_saver_due_ns(const tv_saver *saver) {
    const tv_journal_writer *journal_writer = saver->journal_writer;
    if (saver->running || journal_writer->unjournaled)
        return saver->rest_ns;
    if (!journal_writer->needs_rows_since_ns)
        return TV_NEVER;
    if (saver->replay_cost_ns > REPLAY_FLOOR_MS * TV_NS_PER_MS &&
        saver->replay_cost_ns > (int64_t)journal_writer->unsaved * REPLAY_PER_SYMBOL_US * 1000)
        return 0;
    return journal_writer->needs_rows_since_ns +
           journal_writer->options->store.snapshot_interval_ns;
}
