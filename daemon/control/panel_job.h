/* Work on several symbols together. Their parts are copied from the shards, or from the daemons
 * that own them, and the matrix is worked out on the thread pool, so ticks never wait for it. For
 * the main thread. */
#pragma once

#include "daemon/control/reply.h"
#include "daemon/core/core.h"
#include "daemon/estimator/risk.h"
#include "daemon/shard/task.h"

#include <stdatomic.h>

typedef struct tv_panel_job tv_panel_job;

/* Starts zeroed. A clean stop waits for it. */
struct tv_panel_job {
    tv_core *core;
    tv_panel_spec spec;
    /* Give a panel of that spec, or a function that sets it or the error on the thread pool. */
    tv_panel *panel;
    void (*prepare)(tv_panel_job *job);
    const void *caller; /* by which it may be abandoned, or NULL */
    bool read_only;     /* stop once it is prepared */
    bool paced;         /* its owner bounds how many it starts, so it is never refused as busy */
    bool here_only;     /* only this daemon's symbols, and no matrix to queue for */

    void (*compute)(tv_panel_job *job); /* on the thread pool, unless there is an error */
    void (*done)(tv_panel_job *job);    /* always, and perhaps before the start returns */
    tv_error error;

    /* A command whose reply `compute` needs, if `prepare` leaves one, and what runs it. */
    tv_bytes question, reply;
    void (*ask)(tv_core *core, const char *json, size_t size, tv_reply_fn *reply, void *context);

    /* Private. */
    size_t admitted;
    tv_task task;
    uv_work_t work;
    tv_bytes answer; /* of the other daemons */
    atomic_bool abandoned;
    tv_panel_job *next, *next_started;
};

void tv_panel_job_start(tv_panel_job *job);
void tv_panel_job_free(tv_panel_job *job); /* with its panel */

/* Those of this caller, or for NULL all but the quick ones, fail in place of any matrix that they
 * have not begun. */
void tv_panel_jobs_abandon(tv_core *core, const void *caller);
