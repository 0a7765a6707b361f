/* Work that the main thread gives to shards. Each shard runs its part, and when the last has
 * finished, `done` runs on the main thread. A task needs no memory beyond its own. */
#pragma once

#include "daemon/config/options.h"
#include "daemon/runtime/loop.h"
#include "daemon/store/write.h"

#include <stdatomic.h>

typedef struct tv_shard tv_shard;
typedef struct tv_task tv_task;

typedef enum {
    TV_AT_ONCE,  /* ahead of the ticks that are queued */
    TV_IN_ORDER, /* after the ticks submitted before it, and before those submitted later */
    TV_DURABLY,  /* in order, and not done until all up to its end is on the disk */
    TV_SAVING,   /* in order, and not done until every symbol's snapshot is on the disk */
} tv_timing;

typedef struct {
    tv_waiter waiter;
    tv_task *task;
    size_t cursor;
} tv_part;

struct tv_task {
    /* On the shard's thread, so parts run side by side. A long one returns false when
     * tv_shard_out_of_time says so, and is called again. */
    bool (*run)(tv_task *task, tv_shard *shard);
    void (*done)(tv_task *task);
    tv_timing timing;
    atomic_bool lost; /* for `done`: the store was abandoned, so the task is not durable */

    /* Private. */
    tv_loop *loop;
    tv_job completion;
    atomic_size_t unfinished;
    tv_part parts[TV_WORKERS_MAX];
};
