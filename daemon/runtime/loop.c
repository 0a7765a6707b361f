#include "daemon/runtime/loop.h"

#include <assert.h>

static void run_jobs(tv_loop *loop) {
    tv_chain jobs = {0};
    tv_queue_take_all(&loop->jobs, &jobs);
    for (tv_link *link; (link = tv_chain_pop(&jobs));) {
        tv_job *job = TV_OWNER(link, tv_job, link);
        job->run(job);
    }
}

/* Rings coalesce, so one stands for any number of jobs. */
static void on_wakeup(uv_async_t *wakeup) {
    run_jobs(wakeup->data);
}

/* Jobs that the loop's own thread posts are picked up here, which saves two system calls. */
static void before_sleep(uv_prepare_t *prepare) {
    tv_loop *loop = prepare->data;
    run_jobs(loop);
    if (tv_queue_count(&loop->jobs))
        uv_async_send(&loop->wakeup);
}

bool tv_loop_open(tv_loop *loop, tv_error *error) {
    *loop = (tv_loop){.jobs = TV_QUEUE_EMPTY, .thread = pthread_self()};
    int status = uv_loop_init(&loop->uv);
    if (status == 0 && (status = uv_async_init(&loop->uv, &loop->wakeup, on_wakeup)) != 0)
        tv_uv_loop_close(&loop->uv);
    if (status != 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot make an event loop: %s", uv_strerror(status));
    uv_prepare_init(&loop->uv, &loop->before_sleep);
    loop->wakeup.data = loop->before_sleep.data = loop;
    uv_prepare_start(&loop->before_sleep, before_sleep);
    return true;
}

void tv_loop_post(tv_loop *loop, tv_job *job) {
    tv_queue_push(&loop->jobs, &job->link);
    if (!pthread_equal(pthread_self(), loop->thread))
        uv_async_send(&loop->wakeup);
}

void tv_loop_close(tv_loop *loop) {
    while (tv_queue_count(&loop->jobs))
        run_jobs(loop);
    tv_uv_loop_close(&loop->uv);
}

static void close_handle(uv_handle_t *handle, void *unused) {
    (void)unused;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

void tv_uv_loop_close(uv_loop_t *loop) {
    uv_walk(loop, close_handle, NULL);
    while (uv_run(loop, UV_RUN_DEFAULT))
        continue; /* a uv_stop was still pending */
    const int status = uv_loop_close(loop);
    assert(status == 0);
    (void)status;
}
