/* A thread with a libuv loop of its own, which does its owner's work a step at a time and
 * sleeps whenever there is none. */
#pragma once

#include "daemon/runtime/loop.h"

/* Does a short piece of work. Returns the monotonic time when more is due: 0 for at once,
 * TV_NEVER for not until woken. */
typedef int64_t tv_step_fn(void *context);

typedef struct tv_worker tv_worker;

/* The first step waits for a wake. NULL on failure. */
tv_worker *tv_worker_start(const char *name, tv_step_fn *step, void *context, tv_error *error);
/* Lets the present step finish, ends the thread and frees the worker. NULL is fine. */
void tv_worker_stop(tv_worker *worker);

void tv_worker_wake(tv_worker *worker); /* from any thread */

/* Waking a thread takes longer than filtering a tick. So while a worker sleeps, another thread
 * may borrow its place, touch what its steps touch, and then say when the next step is due. */
bool tv_worker_borrow(tv_worker *worker);
void tv_worker_give_back(tv_worker *worker, int64_t due_ns);

/* How long the present step has taken; 0 when asleep. */
int64_t tv_worker_step_age_ns(const tv_worker *worker);
