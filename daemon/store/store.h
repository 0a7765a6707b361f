/* The store: one SQLite file, written by a thread of its own so that nobody waits for the disk.
 *
 * Writes are committed in the order of their arrival, as many to a transaction as have piled up.
 * One that fails is tried again until it succeeds. Any thread may call these functions. */
#pragma once

#include "daemon/store/write.h"
#include "proto/base/error.h"

typedef struct tv_store tv_store;

/* Refuses a file that is foreign, newer or in use, and leaves it as it was. NULL on failure. */
tv_store *tv_store_open(const char *path, size_t shard_count, tv_error *error);
/* Stopping ends the thread, and drops what is not committed. NULL is fine for both. */
void tv_store_stop(tv_store *store);
void tv_store_close(tv_store *store);

const char *tv_store_path(const tv_store *store);
uint64_t tv_store_file_bytes(const tv_store *store); /* with its WAL */
/* A `retention_ns` of 0 is for ever. */
void tv_store_limit_history(tv_store *store, int64_t retention_ns, uint64_t points);

uint64_t tv_store_new_position(tv_store *store);
uint64_t tv_store_last_position(const tv_store *store);

tv_write *tv_store_new_write(tv_store *store); /* empty; NULL when out of memory */
void tv_store_submit(tv_store *store, tv_write *write);
void tv_store_discard(tv_store *store, tv_write *write); /* one never submitted; NULL is fine */

/* Bytes that wait for the disk: of snapshots, of history, and of everything else. */
size_t tv_store_queued_snapshot_bytes(const tv_store *store);
size_t tv_store_queued_history_bytes(const tv_store *store);
size_t tv_store_queued_journal_bytes(const tv_store *store);
int64_t tv_store_lag_ns(const tv_store *store); /* the age of the oldest of them, or 0 */

/* True from a failed commit until the next that succeeds. `why` may be NULL. */
bool tv_store_failing(tv_store *store, tv_error *why);
/* False while the file at its path is missing, or is not this store. */
bool tv_store_is_readable(tv_store *store, tv_error *why);
/* For a shutdown that cannot wait for a broken disk: drops every write from now on. */
void tv_store_abandon(tv_store *store);
