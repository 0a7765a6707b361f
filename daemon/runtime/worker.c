#include "daemon/runtime/worker.h"

#include "proto/times.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

struct tv_worker {
    uv_loop_t loop;
    uv_async_t wakeup;
    uv_timer_t alarm;
    pthread_t thread;
    tv_step_fn *step;
    void *context;
    pthread_mutex_t place; /* held by whichever thread is doing the work */
    int64_t due_ns;        /* under `place`: the worker wakes no later than this */
    _Atomic int64_t step_start_ns;
    atomic_bool stopping;
};

static void on_alarm(uv_timer_t *alarm);

static void work(tv_worker *worker) {
    pthread_mutex_lock(&worker->place);
    int64_t due_ns = 0, now_ns = tv_monotonic_now_ns();
    while (due_ns <= now_ns && !worker->stopping) {
        worker->step_start_ns = now_ns;
        due_ns = worker->step(worker->context);
        now_ns = tv_monotonic_now_ns();
    }
    worker->step_start_ns = 0;
    worker->due_ns = due_ns;
    pthread_mutex_unlock(&worker->place);

    if (worker->stopping) {
        uv_stop(&worker->loop);
    } else if (due_ns == TV_NEVER) {
        uv_timer_stop(&worker->alarm);
    } else {
        uv_update_time(&worker->loop);
        uv_timer_start(&worker->alarm, on_alarm, (uint64_t)((due_ns - now_ns) / TV_NS_PER_MS) + 1,
                       0);
    }
}

static void on_alarm(uv_timer_t *alarm) {
    work(alarm->data);
}

static void on_wakeup(uv_async_t *wakeup) {
    work(wakeup->data);
}

static void *run(void *argument) {
    tv_worker *worker = argument;
    uv_run(&worker->loop, UV_RUN_DEFAULT);
    return NULL;
}

/* Returns 0 or a libuv error. Signals are left to the main thread. */
static int launch(tv_worker *worker) {
    const int status = uv_async_init(&worker->loop, &worker->wakeup, on_wakeup);
    if (status != 0)
        return status;
    uv_timer_init(&worker->loop, &worker->alarm);
    worker->wakeup.data = worker->alarm.data = worker;
    sigset_t all, before;
    sigfillset(&all);
    sigdelset(&all, SIGSEGV);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    const int code = pthread_create(&worker->thread, NULL, run, worker);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return uv_translate_sys_error(code);
}

tv_worker *tv_worker_start(const char *name, tv_step_fn *step, void *context, tv_error *error) {
    tv_worker *worker = malloc(sizeof *worker);
    int status = UV_ENOMEM;
    if (worker) {
        *worker = (tv_worker){.step = step,
                              .context = context,
                              .place = PTHREAD_MUTEX_INITIALIZER,
                              .due_ns = TV_NEVER};
        status = uv_loop_init(&worker->loop);
    }
    if (status == 0 && (status = launch(worker)) != 0)
        tv_uv_loop_close(&worker->loop);
    if (status != 0) {
        free(worker);
        tv_error_set(error, TV_ERR_IO, "cannot start a thread: %s", uv_strerror(status));
        return NULL;
    }
    pthread_setname_np(worker->thread, name);
    return worker;
}

void tv_worker_stop(tv_worker *worker) {
    if (!worker)
        return;
    worker->stopping = true;
    tv_worker_wake(worker);
    pthread_join(worker->thread, NULL);
    tv_uv_loop_close(&worker->loop);
    free(worker);
}

void tv_worker_wake(tv_worker *worker) {
    uv_async_send(&worker->wakeup);
}

bool tv_worker_borrow(tv_worker *worker) {
    return pthread_mutex_trylock(&worker->place) == 0;
}

void tv_worker_give_back(tv_worker *worker, int64_t due_ns) {
    const bool sooner = due_ns < worker->due_ns;
    if (sooner)
        worker->due_ns = due_ns;
    pthread_mutex_unlock(&worker->place);
    if (sooner)
        tv_worker_wake(worker);
}

int64_t tv_worker_step_age_ns(const tv_worker *worker) {
    const int64_t start_ns = worker->step_start_ns;
    return start_ns ? tv_monotonic_now_ns() - start_ns : 0;
}
