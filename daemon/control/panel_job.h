/* Work on several symbols together. Their parts are copied from the shards, or from the daemons
 * that own them, and the matrix is worked out on the thread pool, so ticks never wait for it. For
 * the main thread. */
#pragma once

#include "daemon/core/core.h"
#include "daemon/estimator/risk.h"
#include "daemon/shard/task.h"
#include "proto/table/positions/file.h"

typedef struct tv_panel_job tv_panel_job;

/* Starts zeroed. A clean stop waits for it. */
struct tv_panel_job {
    tv_core *core;
    tv_panel_spec spec;
    /* Give a panel of that spec, or positions in `file`, or the path of those. */
    tv_panel *panel;
    tv_positions_file file;
    char *path;
    bool read_only; /* stop once the path has been read */
    bool here_only; /* only this daemon's symbols, and no matrix to queue for */

    void (*compute)(tv_panel_job *job); /* on the thread pool, unless there is an error */
    void (*done)(tv_panel_job *job);    /* always, and perhaps before the start returns */
    tv_error error;

    /* Private. */
    size_t admitted;
    tv_task task;
    uv_work_t work;
    tv_bytes answer; /* of the other daemons */
    tv_panel_job *next;
};

void tv_panel_job_start(tv_panel_job *job);
/* Frees the panel, the positions and the path. */
void tv_panel_job_free(tv_panel_job *job);
