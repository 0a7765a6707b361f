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
    tv_ledger *ledger = saver->ledger;
    if (ledger->write)
        tv_write_close_row(ledger->write);
    saver->running = true;
    saver->cursor = 0;
    saver->keep_from = TV_NO_POSITION;
    saver->first_new_position = tv_store_last_position(ledger->store) + 1;
    saver->replay_cost_ns = 0;
    ledger->needs_rows_since_ns = 0; /* whatever happens from here on sets it again */
}

static bool end_round(tv_saver *saver, int64_t now_ns) {
    tv_ledger *ledger = saver->ledger;
    if (!tv_ledger_write(ledger))
        return false;
    if (ledger->needs_rows_since_ns && saver->first_new_position < saver->keep_from)
        saver->keep_from = saver->first_new_position;
    ledger->needs_rows_since_ns = saver->keep_from == TV_NO_POSITION ? 0 : now_ns;
    ledger->write->keep_from = saver->keep_from;
    ledger->write->saved_before = saver->first_new_position;
    tv_ledger_submit(ledger);
    tv_chain_move(&ledger->waiters, &saver->waiters);
    saver->running = false;
    return true;
}

void tv_saver_await(tv_saver *saver, tv_waiter *waiter) {
    tv_chain_push(&saver->waiters, &waiter->link);
    begin_round(saver);
}

static bool store_has_room(const tv_saver *saver) {
    const tv_ledger *ledger = saver->ledger;
    const bool hurried = saver->waiters.count || ledger->unjournaled;
    return tv_ledger_has_room(ledger) && tv_store_queued_snapshot_bytes(ledger->store) <
                                             (hurried ? HURRIED_QUEUED_BYTES : QUEUED_BYTES);
}

/* False if it has to wait for memory. */
static bool save_some(tv_saver *saver, int64_t now_ns, int64_t end_ns) {
    for (size_t passed = 1; now_ns < end_ns; passed++) {
        tv_entry *entry = tv_roster_next(saver->roster, &saver->cursor);
        if (!entry)
            return end_round(saver, now_ns);
        const bool is_due = entry->fallback_from != 0;
        if (is_due && !tv_ledger_save(saver->ledger, entry, &saver->scratch)) {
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
    if (tv_store_failing(saver->ledger->store, NULL))
        saver->rest_ns = now_ns + FAILING_REST_MS * TV_NS_PER_MS;
    else if (!store_has_room(saver) || !save_some(saver, now_ns, end_ns))
        saver->rest_ns = now_ns + REST_MS * TV_NS_PER_MS;
}

int64_t tv_saver_due_ns(const tv_saver *saver) {
    const tv_ledger *ledger = saver->ledger;
    if (saver->running || ledger->unjournaled)
        return saver->rest_ns;
    if (!ledger->needs_rows_since_ns)
        return TV_NEVER;
    if (saver->replay_cost_ns > REPLAY_FLOOR_MS * TV_NS_PER_MS &&
        saver->replay_cost_ns > (int64_t)ledger->unsaved * REPLAY_PER_SYMBOL_US * 1000)
        return 0;
    return ledger->needs_rows_since_ns + ledger->options->store.snapshot_interval_ns;
}
