#include "daemon/store/pruner.h"

#include "daemon/runtime/loop.h"
#include "proto/times.h"

#include <stdlib.h>
#include <string.h>

enum {
    ROWS_PER_STEP = 64,
    SWEEP_STEP_MS = 5,
    SWEEP_PERIOD_MAX_S = 3600,
    OVERSHOOT = 8, /* history outlives its retention by about one part in this */
};

bool tv_pruner_open(tv_pruner *pruner, tv_history_table *history, size_t shard_count,
                    uint64_t last_position, tv_error *error) {
    pruner->history = history;
    pruner->shard_count = shard_count;
    pruner->last_position = last_position;
    pruner->last_sweep_ns = tv_monotonic_now_ns();
    pruner->keep_from = calloc(shard_count, sizeof *pruner->keep_from);
    return pruner->keep_from || TV_FAIL_MEMORY(error);
}

bool tv_pruner_prepare(tv_pruner *pruner, sqlite3 *db, tv_error *error) {
    return tv_database_prepare(
               db,
               "DELETE FROM journal WHERE position IN (SELECT position FROM journal "
               "WHERE position < ? ORDER BY position LIMIT ?)",
               &pruner->drop_rows, error) &&
           tv_history_prepare_next_symbol(db, &pruner->next_symbol, error);
}

void tv_pruner_close(tv_pruner *pruner) {
    free(pruner->keep_from);
}

void tv_pruner_note_committed(tv_pruner *pruner, const tv_write *write) {
    uint64_t *keep_from = &pruner->keep_from[write->shard];
    if (write->rows.size) {
        tv_row_header first;
        memcpy(&first, write->rows.data, sizeof first);
        if (first.position < *keep_from)
            *keep_from = first.position;
        /* Shards commit out of step, so a row may come from below what has been pruned. */
        if (first.position < pruner->pruned_to)
            pruner->pruned_to = first.position;
    }
    if (write->keep_from)
        *keep_from = write->keep_from;
}

static uint64_t first_needed(const tv_pruner *pruner) {
    uint64_t first = pruner->last_position + 1;
    for (size_t i = 0; i < pruner->shard_count; i++)
        if (pruner->keep_from[i] < first)
            first = pruner->keep_from[i];
    return first;
}

void tv_pruner_limit_history(tv_pruner *pruner, int64_t retention_ns, uint64_t points) {
    tv_history_table *history = pruner->history;
    pruner->limits_changed |=
        history->points && (history->retention_ns != retention_ns || history->points != points);
    history->retention_ns = retention_ns;
    history->points = points;
}

static int64_t sweep_due_ns(const tv_pruner *pruner) {
    if (!pruner->history->points) /* the limits have yet to be given */
        return TV_NEVER;
    if (pruner->sweeping || pruner->limits_changed)
        return 0;
    const int64_t retention_ns = pruner->history->retention_ns;
    return pruner->last_sweep_ns + tv_earlier(retention_ns ? retention_ns / OVERSHOOT : TV_NEVER,
                                              SWEEP_PERIOD_MAX_S * TV_NS_PER_S);
}

int64_t tv_pruner_due_ns(const tv_pruner *pruner) {
    return first_needed(pruner) > pruner->pruned_to ? 0 : sweep_due_ns(pruner);
}

static bool prune_journal(tv_pruner *pruner, tv_error *error) {
    const uint64_t first = first_needed(pruner);
    if (first <= pruner->pruned_to)
        return true;
    sqlite3_bind_int64(pruner->drop_rows, 1, (int64_t)first);
    sqlite3_bind_int(pruner->drop_rows, 2, ROWS_PER_STEP);
    if (!tv_database_run(pruner->drop_rows, NULL, error))
        return false;
    if (sqlite3_changes(sqlite3_db_handle(pruner->drop_rows)) < ROWS_PER_STEP)
        pruner->pruned_to = first;
    return true;
}

static bool sweep_history(tv_pruner *pruner, int64_t now_ns, tv_error *error) {
    if (!pruner->sweeping) {
        pruner->swept_symbol[0] = '\0';
        pruner->limits_changed = false;
        pruner->last_sweep_ns = now_ns;
    }
    const int64_t end_ns = tv_monotonic_now_ns() + SWEEP_STEP_MS * TV_NS_PER_MS;
    do {
        if (!tv_history_next_symbol(pruner->next_symbol, pruner->swept_symbol, error))
            return false;
        pruner->sweeping = pruner->swept_symbol[0];
        if (!pruner->sweeping)
            break;
        if (!tv_history_table_sweep(pruner->history, pruner->swept_symbol, error))
            return false;
    } while (tv_monotonic_now_ns() < end_ns);
    return true;
}

bool tv_pruner_step(tv_pruner *pruner, int64_t now_ns, tv_error *error) {
    return prune_journal(pruner, error) &&
           (sweep_due_ns(pruner) > now_ns || sweep_history(pruner, now_ns, error));
}
