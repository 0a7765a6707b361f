/* How the cluster's threads, which may wait, get work done by the main thread and the shards,
 * which may not. Each call returns when the work is done. */
#pragma once

#include "daemon/core/core.h"

typedef struct tv_blocking_call {
    tv_core *core;
    tv_task task;
    tv_job job;
    void (*begin)(struct tv_blocking_call *call);
    uv_sem_t over;
} tv_blocking_call;

/* Runs `begin` on the main thread. It, or something that it starts, calls tv_blocking_call_end. */
void tv_blocking_call_main(tv_blocking_call *call, tv_core *core,
                           void (*begin)(tv_blocking_call *call));
void tv_blocking_call_end(tv_blocking_call *call);

/* Runs visit->task on every shard, in order with their ticks. */
void tv_blocking_call_shards(tv_blocking_call *call, tv_core *core,
                             bool (*run)(tv_task *task, tv_shard *shard));
