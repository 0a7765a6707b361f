/* The inside of a tv_store. Private to this folder. */
#pragma once

#include "daemon/runtime/worker.h"
#include "daemon/store/placement.h"
#include "daemon/store/pruner.h"
#include "daemon/store/store.h"
#include "daemon/store/tables.h"

#include <stdatomic.h>

struct tv_store {
    char path[PATH_MAX];
    tv_worker *worker;
    tv_queue inbox, spare;
    _Atomic uint64_t last_position, history_points;
    _Atomic int64_t history_retention_ns, oldest_ns;
    atomic_size_t snapshot_bytes, journal_bytes, history_bytes;
    atomic_bool failing, abandoned;
    _Atomic tv_place place;
    pthread_mutex_t fault_lock;
    tv_error fault;

    /* The store's thread owns these. */
    sqlite3 *db;
    tv_placement placement;
    tv_tables tables;
    tv_pruner pruner;
    tv_chain pending;
    int64_t retry_ns, backoff_ms, look_ns;
    uint64_t saved_before[]; /* as each shard last said */
};

/* connection.c */
bool tv_store_connect(tv_store *store, size_t shard_count, tv_error *error);
/* Puts a displaced store back. False while what is committed would not be found by the next start.
 */
bool tv_store_keep_in_place(tv_store *store, tv_error *error);
