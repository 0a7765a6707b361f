#include "daemon/cluster/blocking_call.h"

static void arrive(tv_job *job) {
    tv_blocking_call *call = TV_OWNER(job, tv_blocking_call, job);
    call->begin(call);
}

void tv_blocking_call_main(tv_blocking_call *call, tv_core *core,
                           void (*begin)(tv_blocking_call *call)) {
    call->core = core;
    call->begin = begin;
    call->job.run = arrive;
    uv_sem_init(&call->over, 0);
    tv_loop_post(&core->loop, &call->job);
    uv_sem_wait(&call->over);
    uv_sem_destroy(&call->over);
}

void tv_blocking_call_end(tv_blocking_call *call) {
    uv_sem_post(&call->over);
}

static void end_task(tv_task *task) {
    tv_blocking_call_end(TV_OWNER(task, tv_blocking_call, task));
}

static void begin_task(tv_blocking_call *call) {
    tv_shards_run(call->core->shards, &call->task, NULL);
}

void tv_blocking_call_shards(tv_blocking_call *call, tv_core *core,
                             bool (*run)(tv_task *task, tv_shard *shard)) {
    call->task.run = run;
    call->task.done = end_task;
    call->task.timing = TV_IN_ORDER;
    tv_blocking_call_main(call, core, begin_task);
}
