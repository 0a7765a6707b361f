/* Deletes the journal and history that are no longer needed, a little in each transaction, so
 * that the file stops growing. Private to this folder, and to the store's thread. */
#pragma once

#include "daemon/store/database.h"

typedef struct {
    sqlite3_stmt *drop_rows, *next_symbol, *drop_excess, *drop_expired;
    size_t shard_count;
    uint64_t *keep_from;    /* for each shard, the first row that it may need */
    uint64_t pruned_to;     /* no row before this one is left */
    uint64_t last_position; /* of the newest row committed, or a later one */
    int64_t retention_ns;   /* the two limits on history */
    uint64_t points;

    /* History is swept one symbol after another. */
    bool sweeping;
    char swept_symbol[TV_SYMBOL_MAX + 1];
    uint64_t symbols_swept, points_since_sweep;
    int64_t last_sweep_ns;
} tv_pruner;

/* `pruner` starts zeroed. Until a shard says otherwise, it needs every row. */
bool tv_pruner_open(tv_pruner *pruner, sqlite3 *db, size_t shard_count, uint64_t last_position,
                    tv_error *error);
void tv_pruner_close(tv_pruner *pruner);

void tv_pruner_note_committed(tv_pruner *pruner, const tv_write *write);
int64_t tv_pruner_due_ns(const tv_pruner *pruner);
/* Inside a transaction. If that is rolled back, restore the pruner from a copy. */
bool tv_pruner_step(tv_pruner *pruner, int64_t now_ns, tv_error *error);
