/* Rebuilds the symbols whose past events have changed, one at a time. For the main thread. */
#pragma once

#include "daemon/core/health.h"

enum { TV_REPLAYER_BATCH = 256 };

/* Starts zeroed. */
typedef struct {
    tv_core *core;
    bool is_started; /* set it once the symbols are restored, and clear it to stop */
    bool is_busy, has_failed;
    tv_health_check check;
    tv_task search;
    tv_job next;
    atomic_size_t found; /* may pass the batch's size */
    size_t done;
    char symbols[TV_REPLAYER_BATCH][TV_SYMBOL_MAX + 1];
} tv_replayer;

void tv_replayer_open(tv_replayer *replayer, tv_core *core);
