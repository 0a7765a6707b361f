#include "daemon/cluster/visit.h"

static void arrive(tv_job *job) {
    tv_visit *visit = TV_OWNER(job, tv_visit, job);
    visit->begin(visit);
}

void tv_visit_main(tv_visit *visit, tv_core *core, void (*begin)(tv_visit *visit)) {
    visit->core = core;
    visit->begin = begin;
    visit->job.run = arrive;
    uv_sem_init(&visit->over, 0);
    tv_loop_post(&core->loop, &visit->job);
    uv_sem_wait(&visit->over);
    uv_sem_destroy(&visit->over);
}

void tv_visit_end(tv_visit *visit) {
    uv_sem_post(&visit->over);
}

static void end_task(tv_task *task) {
    tv_visit_end(TV_OWNER(task, tv_visit, task));
}

static void begin_task(tv_visit *visit) {
    tv_shards_run(visit->core->shards, &visit->task, NULL);
}

void tv_visit_shards(tv_visit *visit, tv_core *core, bool (*run)(tv_task *task, tv_shard *shard)) {
    visit->task.run = run;
    visit->task.done = end_task;
    visit->task.timing = TV_IN_ORDER;
    tv_visit_main(visit, core, begin_task);
}
