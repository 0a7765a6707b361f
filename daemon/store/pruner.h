/* Deletes the journal and history that are no longer needed, a little in each transaction, so
 * that the file stops growing. Private to this folder, and to the store's thread. */
#pragma once

#include "daemon/store/history_table.h"

typedef struct {
    sqlite3_stmt *drop_rows, *next_symbol;
    tv_history_table *history;
    size_t shard_count;
    uint64_t *keep_from;    /* for each shard, the first row that it may need */
    uint64_t pruned_to;     /* no row before this one is left */
    uint64_t last_position; /* of the newest row committed, or a later one */

    /* History is swept one symbol after another. A busy symbol also asks to be coarsened. */
    bool sweeping;
    char swept_symbol[TV_SYMBOL_MAX + 1];
    bool limits_changed;
    int64_t last_sweep_ns;
} tv_pruner;

/* `pruner` starts zeroed. Until a shard says otherwise, it needs every row. */
bool tv_pruner_open(tv_pruner *pruner, tv_history_table *history, size_t shard_count,
                    uint64_t last_position, tv_error *error);
bool tv_pruner_prepare(tv_pruner *pruner, sqlite3 *db, tv_error *error); /* for each connection */
void tv_pruner_close(tv_pruner *pruner);

void tv_pruner_limit_history(tv_pruner *pruner, int64_t retention_ns, uint64_t points);
void tv_pruner_note_committed(tv_pruner *pruner, const tv_write *write);
int64_t tv_pruner_due_ns(const tv_pruner *pruner);
/* Inside a transaction. If that is rolled back, restore the pruner from a copy. */
bool tv_pruner_step(tv_pruner *pruner, int64_t now_ns, tv_error *error);
