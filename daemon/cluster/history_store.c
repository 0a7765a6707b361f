#include "daemon/cluster/history_store.h"

#include "daemon/cluster/blocking_call.h"
#include "daemon/shard/shard.h"
#include "proto/times.h"

#include <stdlib.h>

#define SYNC_NS (2 * TV_NS_PER_S)

static tv_write *new_write(tv_store *store) {
    tv_write *write = tv_store_new_write(store);
    if (write)
        write->started_ns = tv_monotonic_now_ns();
    return write;
}

bool tv_history_store_submit(const tv_partition *p, const void *changes, size_t size) {
    tv_write *write = new_write(p->core->store);
    if (!write || !tv_write_history(write, changes, size)) {
        tv_store_discard(p->core->store, write);
        return false;
    }
    tv_store_submit(p->core->store, write);
    return true;
}

/* The wait may be given up, so whichever side is the last to let go frees it. */
typedef struct {
    tv_waiter waiter;
    atomic_int holders;
} marker;

static void let_go(marker *mark) {
    if (--mark->holders == 0)
        free(mark);
}

static void on_durable(tv_waiter *waiter, bool durable) {
    (void)durable;
    let_go(TV_OWNER(waiter, marker, waiter));
}

static bool submit_writes(tv_task *task, tv_shard *shard) {
    (void)task;
    tv_shard_submit_write(shard);
    return true;
}

bool tv_history_store_sync(const tv_partition *p, tv_error *error) {
    tv_store *store = p->core->store;
    if (tv_store_failing(store, error))
        return false;
    tv_blocking_call_shards(&(tv_blocking_call){0}, p->core, submit_writes);
    tv_write *write = new_write(store);
    marker *mark = write ? malloc(sizeof *mark) : NULL;
    if (!mark) {
        tv_store_discard(store, write);
        return TV_FAIL_MEMORY(error);
    }
    *mark = (marker){.waiter.notify = on_durable, .holders = 2};
    tv_chain_push(&write->waiters, &mark->waiter.link);
    tv_store_submit(store, write);
    for (const int64_t end_ns = tv_monotonic_now_ns() + SYNC_NS;
         mark->holders > 1 && tv_monotonic_now_ns() < end_ns;)
        nats_Sleep(1);
    const bool synced = mark->holders == 1;
    let_go(mark);
    return synced || TV_FAIL(error, TV_ERR_TIMEOUT, "the disk that holds its history is slow");
}

bool tv_history_store_is_behind(const tv_partition *p) {
    return tv_store_queued_history_bytes(p->core->store) > TV_HISTORY_BACKLOG_BYTES;
}

bool tv_history_store_next(const tv_partition *p, tv_store_reader *reader,
                           char symbol[TV_SYMBOL_MAX + 1], tv_error *error) {
    do {
        if (!tv_store_next_with_history(reader, symbol, error))
            return false;
    } while (*symbol && tv_partition_of(p->nats, symbol) != p->index);
    return true;
}
