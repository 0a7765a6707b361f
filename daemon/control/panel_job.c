#include "daemon/control/panel_job.h"

#include "daemon/control/panel_parts.h"
#include "daemon/runtime/counters.h"
#include "daemon/shard/shard.h"

/* Each symbol under way holds about 4 KB, and waits for the work on those before it. */
enum { UNDER_WAY_SYMBOLS_MAX = 8 * TV_PANEL_SYMBOLS_MAX };
/* Larger panels take turns, so that they use one core between them. One of this size takes a few
 * milliseconds, and need not wait seconds for them. */
enum { SMALL_SYMBOLS = 64 };

static void finish(tv_panel_job *job) {
    tv_panel_job **link = &job->core->panels.started;
    while (*link != job)
        link = &(*link)->next_started;
    *link = job->next_started;
    job->core->panels.symbols -= job->paced ? 0 : job->admitted;
    job->admitted = 0;
    job->core->pending_work--;
    job->done(job);
}

static void compute(uv_work_t *work) {
    tv_panel_job *job = work->data;
    tv_count(TV_REQUESTS_ABANDONED, job->abandoned);
    if (job->abandoned)
        tv_error_set(&job->error, TV_ERR_BUSY,
                     "the daemon is stopping, or the client seemed to have gone: try again");
    else if (!job->answer.size || tv_panel_parts_load(job->panel, &job->answer, &job->error))
        job->compute(job);
}

static void on_computed(uv_work_t *work, int status) {
    (void)status;
    tv_panel_job *job = work->data;
    tv_core *core = job->core;
    if (core->panels.queue == job && (core->panels.queue = job->next))
        uv_queue_work(&core->loop.uv, &job->next->work, compute, on_computed);
    finish(job);
}

static void queue(tv_panel_job *job) {
    if (job->admitted > SMALL_SYMBOLS) {
        tv_panel_job **last = &job->core->panels.queue;
        while (*last)
            last = &(*last)->next;
        *last = job;
        job->next = NULL;
        if (job->core->panels.queue != job)
            return;
    }
    uv_queue_work(&job->core->loop.uv, &job->work, compute, on_computed);
}

/* A tick is acknowledged only after it has been applied, so this can go ahead of the queue. */
static bool copy_parts(tv_task *task, tv_shard *shard) {
    tv_panel *panel = TV_OWNER(task, tv_panel_job, task)->panel;
    const tv_panel_facts *facts = tv_panel_describe(panel);
    for (size_t *cursor = tv_shard_cursor(shard); *cursor < facts->count;) {
        const size_t index = (*cursor)++;
        const tv_entry *entry = tv_shard_find(shard, facts->symbols[index]);
        if (entry)
            tv_panel_set(panel, index, entry->instrument, entry->stale);
        if (tv_shard_out_of_time(shard))
            return false;
    }
    return true;
}

static void on_copied(tv_task *task) {
    queue(TV_OWNER(task, tv_panel_job, task));
}

static void on_answered(void *context, const tv_bytes *reply, const tv_error *error) {
    tv_panel_job *job = context;
    if (error)
        job->error = *error;
    else
        tv_put_raw(&job->answer, reply->data, reply->size);
    if (error || (job->answer.failed && !TV_FAIL_MEMORY(&job->error)))
        finish(job);
    else
        queue(job);
}

static void ask_owners(tv_panel_job *job) {
    tv_peers *peers = job->core->peers;
    tv_bytes json = {0};
    tv_panel_parts_ask(&json, job->panel, &job->spec);
    const tv_peer_command command = {.name = TV_PANEL_PARTS_COMMAND,
                                     .json = (const char *)json.data,
                                     .size = json.size,
                                     .done = on_answered,
                                     .context = job};
    if (json.failed)
        on_answered(job, NULL, &(tv_error){TV_ERR_MEMORY, "out of memory"});
    else if (!peers->forward(peers, &command))
        on_answered(job, NULL, &(tv_error){TV_ERR_INVALID, "the cluster cannot gather symbols"});
    tv_bytes_free(&json);
}

static bool admit(tv_panel_job *job) {
    const size_t count = job->here_only ? 0 : tv_panel_describe(job->panel)->count;
    if (!job->paced && job->core->panels.symbols + count > UNDER_WAY_SYMBOLS_MAX)
        return TV_FAIL(&job->error, TV_ERR_BUSY,
                       "too many covariances and portfolios are under way, for the limit of %d "
                       "symbols among them: try again when they have been answered",
                       UNDER_WAY_SYMBOLS_MAX);
    job->admitted = count;
    job->core->panels.symbols += job->paced ? 0 : count;
    return true;
}

static void gather(tv_panel_job *job) {
    if (job->core->peers && !job->here_only) {
        ask_owners(job);
        return;
    }
    job->task.timing = TV_AT_ONCE;
    job->task.run = copy_parts;
    job->task.done = on_copied;
    tv_shards_run(job->core->shards, &job->task, NULL);
}

static void on_replied(void *context, const char *json, size_t size, const tv_error *error) {
    tv_panel_job *job = context;
    if (error)
        job->error = *error;
    else
        tv_put_raw(&job->reply, json, size);
    if (error || (job->reply.failed && !TV_FAIL_MEMORY(&job->error)))
        finish(job);
    else
        gather(job);
}

static void proceed(tv_panel_job *job) {
    if (job->question.failed)
        (void)TV_FAIL_MEMORY(&job->error);
    if (job->error.code != TV_OK || job->read_only || !admit(job))
        finish(job);
    else if (job->question.size)
        job->ask(job->core, (const char *)job->question.data, job->question.size, on_replied, job);
    else
        gather(job);
}

static void prepare(uv_work_t *work) {
    tv_panel_job *job = work->data;
    job->prepare(job);
}

static void on_prepared(uv_work_t *work, int status) {
    (void)status;
    proceed(work->data);
}

void tv_panel_job_start(tv_panel_job *job) {
    job->core->pending_work++;
    job->next_started = job->core->panels.started;
    job->core->panels.started = job;
    job->work.data = job;
    if (job->prepare)
        uv_queue_work(&job->core->loop.uv, &job->work, prepare, on_prepared);
    else
        proceed(job);
}

void tv_panel_job_free(tv_panel_job *job) {
    tv_panel_destroy(job->panel);
    tv_bytes_free(&job->answer);
    tv_bytes_free(&job->question);
    tv_bytes_free(&job->reply);
}

void tv_panel_jobs_abandon(tv_core *core, const void *caller) {
    for (tv_panel_job *job = core->panels.started; job; job = job->next_started)
        if (caller ? job->caller == caller : job->admitted > SMALL_SYMBOLS || !job->admitted)
            job->abandoned = !job->here_only;
}
