/* The connection that writes: opening it, and opening it again when its files have been taken away.
 */
#include "daemon/store/state.h"

#include "daemon/runtime/log.h"
#include "daemon/runtime/loop.h"
#include "proto/times.h"

/* At an idle store's files. A crash that comes sooner after their deletion loses them. */
enum { LOOK_EVERY_MS = 2000 }; /* when idle, which should be nearly free; commits look too */

/* Counting the start syncs the WAL. A killed daemon may have left a commit there that was written
 * but not synced, and a resent tick is about to be acknowledged on the strength of it. */
static bool connect_writer(tv_store *store, tv_error *error) {
    store->db = tv_database_open_writer(store->path, error);
    if (!store->db ||
        !tv_database_exec(store->db, "UPDATE progress SET starts = starts + 1", error))
        return false;
    /* Until its first checkpoint, a recovered WAL looks as if one were under way. */
    sqlite3_wal_checkpoint_v2(store->db, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
    return tv_tables_prepare(&store->tables, store->db, error) &&
           tv_placement_note(&store->placement, store->db, error);
}

bool tv_store_connect(tv_store *store, size_t shard_count, tv_error *error) {
    int64_t position = 0;
    if (!connect_writer(store, error) ||
        !tv_database_number(
            store->db,
            "SELECT max(position, (SELECT coalesce(max(position), 0) FROM journal)) "
            "FROM progress",
            &position, error))
        return false;
    store->last_position = (uint64_t)position;
    return tv_pruner_open(&store->pruner, &store->tables.history, shard_count, (uint64_t)position,
                          error) &&
           tv_pruner_prepare(&store->pruner, store->db, error);
}

static void disconnect_writer(tv_store *store) {
    tv_database_close(store->db);
    store->db = NULL;
}

/* Writes a displaced store out again. The old connection, which can still read the old files, stays
 * open until the copy is in place. */
static bool put_back(tv_store *store, tv_error *error) {
    tv_placement *placement = &store->placement;
    if (store->db) {
        if (!tv_placement_rescue(placement, store->db, error))
            return false;
        tv_placement_abandon(placement, store->db);
        if (!tv_placement_restore(placement, error))
            return false;
        disconnect_writer(store);
    }
    if (!connect_writer(store, error) || !tv_pruner_prepare(&store->pruner, store->db, error)) {
        disconnect_writer(store);
        return false;
    }
    store->place = TV_IN_PLACE;
    TV_LOG(TV_LOG_WARNING, "the store %s was deleted or moved, and has been written out again",
           store->path);
    return true;
}

bool tv_store_keep_in_place(tv_store *store, tv_error *error) {
    store->look_ns = tv_monotonic_now_ns() + LOOK_EVERY_MS * TV_NS_PER_MS;
    if (store->place == TV_IN_PLACE)
        store->place = tv_placement_check(&store->placement, store->db);
    if (store->place == TV_OVERWRITTEN) {
        tv_placement_abandon(&store->placement, store->db);
        return TV_FAIL(error, TV_ERR_CORRUPT, "another program has overwritten the store %.400s",
                       store->path);
    }
    return store->place == TV_IN_PLACE || put_back(store, error);
}
