/* How the cluster's threads, which may wait, get work done by the main thread and the shards,
 * which may not. Each call returns when the work is done. */
#pragma once

#include "daemon/core/core.h"

typedef struct tv_visit {
    tv_core *core;
    tv_task task;
    tv_job job;
    void (*begin)(struct tv_visit *visit);
    uv_sem_t over;
} tv_visit;

/* Runs `begin` on the main thread. It, or something that it starts, calls tv_visit_end. */
void tv_visit_main(tv_visit *visit, tv_core *core, void (*begin)(tv_visit *visit));
void tv_visit_end(tv_visit *visit);

/* Runs visit->task on every shard, in order with their ticks. */
void tv_visit_shards(tv_visit *visit, tv_core *core, bool (*run)(tv_task *task, tv_shard *shard));
