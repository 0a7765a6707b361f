/* What systemd is told: ready, stopping, and for its watchdog, still alive. Without systemd these
 * do nothing. */
#pragma once

#include "daemon/core/core.h"

/* Starts zeroed. */
typedef struct {
    const tv_core *core;
    uv_timer_t timer;
    bool was_ready, serving;
} tv_supervisor;

void tv_supervisor_open(tv_supervisor *supervisor, tv_core *core);
void tv_supervisor_ready(tv_supervisor *supervisor);
void tv_supervisor_stopping(tv_supervisor *supervisor);
