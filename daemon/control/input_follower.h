/* Follows the files of events and sessions, and shows how they stand. For the main thread. */
#pragma once

#include "daemon/core/health.h"

/* Starts zeroed. */
typedef struct {
    tv_core *core;
    bool is_started; /* set it once the symbols are restored, and clear it to stop */
    tv_health_check check;
    tv_reload_listener reloads;
    size_t problems; /* the indexes that may stand */

    uint64_t stamp; /* of all the files, as last seen */
    int64_t stamped_ns;

    /* The work under way. */
    const tv_config *old, *config;
    tv_error error;
    uv_work_t work;
    tv_task task;
    atomic_bool *matched; /* for each list of events */
    uint64_t counted_at;  /* changes whenever the symbols or the events may have */
} tv_input_follower;

void tv_input_follower_open(tv_input_follower *follower, tv_core *core);
