/* A libuv loop that other threads can hand jobs to. */
#pragma once

#include "daemon/runtime/queue.h"
#include "proto/base/error.h"

#include <stdint.h>
#include <uv.h>

#define TV_NS_PER_MS INT64_C(1000000)
#define TV_NEVER INT64_MAX /* a deadline that does not come */

static inline int64_t tv_earlier(int64_t a_ns, int64_t b_ns) {
    return a_ns < b_ns ? a_ns : b_ns;
}

typedef struct tv_job {
    tv_link link;
    void (*run)(struct tv_job *job);
} tv_job;

typedef struct {
    uv_loop_t uv;
    uv_async_t wakeup;
    uv_prepare_t before_sleep;
    tv_queue jobs;
    pthread_t thread;
} tv_loop;

/* The caller's thread is the one that runs it. */
bool tv_loop_open(tv_loop *loop, tv_error *error);
/* From any thread. Jobs run in order, and never inside this call. */
void tv_loop_post(tv_loop *loop, tv_job *job);
/* Runs the jobs that are left, and then closes as below. */
void tv_loop_close(tv_loop *loop);

/* Closes every handle and then the loop, so the handles' owners need only free their memory
 * afterwards. No other thread may still post. */
void tv_uv_loop_close(uv_loop_t *loop);
