#include "daemon/store/state.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/problems.h"
#include "proto/times.h"

#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    TRANSACTION_BYTES = 4 << 20, /* keeps the WAL short, and a backlog moving on a tight disk */
    RETRY_FIRST_MS = 5,
    RETRY_LAST_MS = 500,
    SPARE_WRITES = 8,
    SPARE_WRITE_BYTES = 1 << 20,
};

static void free_write(tv_write *write) {
    tv_bytes_free(&write->rows);
    tv_bytes_free(&write->changes);
    tv_bytes_free(&write->history);
    free(write);
}

tv_write *tv_store_new_write(tv_store *store) {
    tv_link *link = tv_queue_pop(&store->spare);
    return link ? TV_OWNER(link, tv_write, link) : calloc(1, sizeof(tv_write));
}

void tv_store_discard(tv_store *store, tv_write *write) {
    if (!write)
        return;
    if (tv_queue_count(&store->spare) >= SPARE_WRITES ||
        write->rows.capacity + write->changes.capacity + write->history.capacity >
            SPARE_WRITE_BYTES) {
        free_write(write);
        return;
    }
    *write = (tv_write){.rows = write->rows, .changes = write->changes, .history = write->history};
    tv_bytes_clear(&write->rows);
    tv_bytes_clear(&write->changes);
    tv_bytes_clear(&write->history);
    tv_queue_push(&store->spare, &write->link);
}

/* `sign` is 1 as the write joins the queue, and -1 as it leaves. */
static void account(tv_store *store, const tv_write *write, int sign) {
    const size_t size = tv_write_size(write), factor = (size_t)sign;
    store->snapshot_bytes += factor * write->snapshot_bytes;
    store->history_bytes += factor * write->history.size;
    store->journal_bytes += factor * (size - write->snapshot_bytes - write->history.size);
    tv_gauge_move(TV_STORE_QUEUE, sign * (int64_t)size);
}

void tv_store_submit(tv_store *store, tv_write *write) {
    tv_write_close_row(write);
    account(store, write, 1);
    tv_queue_push(&store->inbox, &write->link);
    tv_worker_wake(store->worker);
}

static void retire(tv_store *store, size_t count, bool durable) {
    while (count--) {
        tv_write *write = TV_OWNER(tv_chain_pop(&store->pending), tv_write, link);
        if (durable)
            tv_pruner_note_committed(&store->pruner, write);
        account(store, write, -1);
        for (tv_link *link; (link = tv_chain_pop(&write->waiters));) {
            tv_waiter *waiter = TV_OWNER(link, tv_waiter, link);
            waiter->notify(waiter, durable);
        }
        tv_store_discard(store, write);
    }
}

static uint64_t all_saved_before(const tv_store *store) {
    uint64_t first = TV_NO_POSITION;
    for (size_t i = 0; i < store->pruner.shard_count; i++)
        if (store->saved_before[i] < first)
            first = store->saved_before[i];
    return first;
}

/* Puts the oldest writes into the open transaction, and says how many. */
static bool put_pending(tv_store *store, size_t *count, tv_tally *tally, tv_error *error) {
    size_t bytes = 0;
    bool ends_round = false;
    for (tv_link *link = store->pending.first; link && bytes < TRANSACTION_BYTES;
         link = link->next, ++*count) {
        const tv_write *write = TV_OWNER(link, tv_write, link);
        if (!tv_tables_put(&store->tables, write, tally, error))
            return false;
        bytes += tv_write_size(write);
        if (write->saved_before) { /* a rollback need not undo this: the write comes again */
            store->saved_before[write->shard] = write->saved_before;
            ends_round = true;
        }
    }
    if (bytes)
        store->pruner.last_position = store->last_position;
    /* Otherwise the journal's last row tells as much, and a commit is a page shorter. */
    return (!tally->snapshots && !ends_round) ||
           tv_tables_put_position(&store->tables, store->last_position, all_saved_before(store),
                                  error);
}

/* A transaction that changes nothing, as for a message of duplicates, costs no sync. */
static bool commit(tv_store *store, int64_t now_ns, size_t *count, tv_error *error) {
    const tv_pruner pruner_before = store->pruner;
    const int64_t changes_before = sqlite3_total_changes64(store->db);
    tv_tally tally = {0};
    store->tables.history.expired = 0;
    /* Depending on the fault, SQLite rolls back the transaction or only the statement. */
    const bool ok =
        (sqlite3_get_autocommit(store->db) || tv_database_exec(store->db, "ROLLBACK", error)) &&
        tv_database_run(store->tables.begin, NULL, error) &&
        tv_pruner_step(&store->pruner, now_ns, error) && put_pending(store, count, &tally, error) &&
        tv_database_run(store->tables.commit, NULL, error);
    if (!ok) {
        store->pruner = pruner_before;
        return false;
    }
    tv_count(TV_COMMITS, sqlite3_total_changes64(store->db) != changes_before);
    tv_count(TV_SNAPSHOTS, tally.snapshots);
    tv_count(TV_HISTORY_EXPIRED, store->tables.history.expired);
    return true;
}

static void clear_failure(tv_store *store) {
    store->failing = false;
    tv_problem_clear(TV_PROBLEM_STORE_FAILING, 0);
    tv_problem_clear(TV_PROBLEM_STORE_REPLACED, 0);
}

static void note_failure(tv_store *store, const tv_error *error) {
    tv_count(TV_COMMIT_FAILURES, 1);
    const bool is_replaced = store->place == TV_DISPLACED && error->code == TV_ERR_BUSY;
    const bool is_overwritten = store->place == TV_OVERWRITTEN;
    pthread_mutex_lock(&store->fault_lock);
    store->fault = *error;
    if (!is_replaced && !is_overwritten)
        tv_error_set(&store->fault, error->code, "cannot write to the store %.200s: %.280s",
                     store->path, error->message);
    pthread_mutex_unlock(&store->fault_lock);
    const char *cause = store->fault.message;
    TV_PROBLEM_WHILE(is_replaced, TV_PROBLEM_STORE_REPLACED, 0, "%s", cause);
    TV_PROBLEM_WHILE(is_overwritten, TV_PROBLEM_STORE_OVERWRITTEN, 0, "%s", cause);
    TV_PROBLEM_WHILE(!is_replaced && !is_overwritten, TV_PROBLEM_STORE_FAILING, 0, "%s", cause);
    if (!store->failing)
        store->backoff_ms = RETRY_FIRST_MS;
    store->failing = true;
    store->retry_ns = tv_monotonic_now_ns() + store->backoff_ms * TV_NS_PER_MS;
    store->backoff_ms = tv_earlier(2 * store->backoff_ms, RETRY_LAST_MS);

    /* On a full disk, emptying the WAL may be all that it takes. */
    if (store->place == TV_IN_PLACE &&
        (sqlite3_get_autocommit(store->db) || tv_database_exec(store->db, "ROLLBACK", NULL)))
        sqlite3_wal_checkpoint_v2(store->db, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
}

static void note_oldest(tv_store *store) {
    tv_link *first = store->pending.first;
    store->oldest_ns = first ? TV_OWNER(first, tv_write, link)->started_ns : 0;
}

static int64_t step(void *context) {
    tv_store *store = context;
    tv_queue_take_all(&store->inbox, &store->pending);
    note_oldest(store);
    if (store->abandoned) {
        store->failing = false; /* or the shards would go on waiting for it */
        retire(store, store->pending.count, false);
        return TV_NEVER;
    }
    tv_pruner_limit_history(&store->pruner, store->history_retention_ns, store->history_points);
    const int64_t now_ns = tv_monotonic_now_ns();
    const int64_t due_ns = store->failing         ? store->retry_ns
                           : store->pending.count ? 0
                                                  : tv_pruner_due_ns(&store->pruner);
    const bool is_due = due_ns <= now_ns;
    if (!is_due && (store->failing || store->look_ns > now_ns))
        return store->failing ? due_ns : tv_earlier(due_ns, store->look_ns);

    /* Nothing is written to a file that is no longer ours, or acknowledged from one that has gone.
     */
    tv_error error;
    size_t count = 0;
    if (!tv_store_keep_in_place(store, &error) ||
        (is_due &&
         !(commit(store, now_ns, &count, &error) && tv_store_keep_in_place(store, &error)))) {
        note_failure(store, &error);
        return 0;
    }
    if (store->failing)
        clear_failure(store);
    retire(store, count, true);
    return 0;
}

tv_store *tv_store_open(const char *path, size_t shard_count, tv_error *error) {
    tv_store *store = calloc(1, sizeof *store + shard_count * sizeof *store->saved_before);
    if (!store) {
        (void)TV_FAIL_MEMORY(error);
        return NULL;
    }
    *store = (tv_store){
        .inbox = TV_QUEUE_EMPTY, .spare = TV_QUEUE_EMPTY, .fault_lock = PTHREAD_MUTEX_INITIALIZER};
    store->placement.path = store->path;
    store->placement.lock = tv_database_claim(path, error);
    /* An absolute path also keeps SQLite from reading :memory: or file: into the name. */
    if (store->placement.lock >= 0 &&
        (realpath(path, store->path) || TV_FAIL(error, TV_ERR_IO, "it has vanished")) &&
        tv_store_connect(store, shard_count, error) &&
        (store->worker = tv_worker_start("store", step, store, error)))
        return store;
    tv_error_set(error, error->code, "cannot open the store %s: %s", path, error->message);
    tv_store_close(store);
    return NULL;
}

void tv_store_stop(tv_store *store) {
    if (!store)
        return;
    tv_worker_stop(store->worker);
    store->worker = NULL;
}

void tv_store_close(tv_store *store) {
    if (!store)
        return;
    tv_store_stop(store);
    tv_queue_take_all(&store->inbox, &store->pending);
    tv_queue_take_all(&store->spare, &store->pending);
    for (tv_link *link; (link = tv_chain_pop(&store->pending));)
        free_write(TV_OWNER(link, tv_write, link));
    tv_pruner_close(&store->pruner);
    tv_database_close(store->db);
    tv_placement_close(&store->placement);
    if (store->placement.lock >= 0)
        close(store->placement.lock);
    free(store);
}

const char *tv_store_path(const tv_store *store) {
    return store->path;
}

uint64_t tv_store_file_bytes(const tv_store *store) {
    char wal[sizeof store->path + 4];
    snprintf(wal, sizeof wal, "%s-wal", store->path);
    struct stat file;
    const off_t bytes = stat(store->path, &file) == 0 ? file.st_size : 0;
    return (uint64_t)(bytes + (stat(wal, &file) == 0 ? file.st_size : 0));
}

void tv_store_limit_history(tv_store *store, int64_t retention_ns, uint64_t points) {
    store->history_retention_ns = retention_ns;
    store->history_points = points;
    tv_worker_wake(store->worker);
}

uint64_t tv_store_new_position(tv_store *store) {
    return ++store->last_position;
}

uint64_t tv_store_last_position(const tv_store *store) {
    return store->last_position;
}

size_t tv_store_queued_snapshot_bytes(const tv_store *store) {
    return store->snapshot_bytes;
}

size_t tv_store_queued_journal_bytes(const tv_store *store) {
    return store->journal_bytes;
}

size_t tv_store_queued_history_bytes(const tv_store *store) {
    return store->history_bytes;
}

int64_t tv_store_lag_ns(const tv_store *store) {
    const int64_t oldest_ns = store->oldest_ns;
    return oldest_ns ? tv_monotonic_now_ns() - oldest_ns : 0;
}

bool tv_store_failing(tv_store *store, tv_error *why) {
    if (!store->failing)
        return false;
    pthread_mutex_lock(&store->fault_lock);
    if (why)
        *why = store->fault;
    pthread_mutex_unlock(&store->fault_lock);
    return true;
}

bool tv_store_is_readable(tv_store *store, tv_error *why) {
    return store->place == TV_IN_PLACE || !tv_store_failing(store, why);
}

void tv_store_abandon(tv_store *store) {
    store->abandoned = true;
    tv_worker_wake(store->worker);
}
