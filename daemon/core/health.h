/* Whether the daemon can do its job, from the list of problems. For the main thread. */
#pragma once

#include "daemon/core/core.h"
#include "daemon/runtime/problems.h"

/* Looks for the problems that nobody reports, because they are only something not happening. It
 * runs every second, and before health is read. It lasts until the loop has been closed. */
typedef struct tv_health_check {
    struct tv_health_check *next;
    void (*run)(struct tv_health_check *check);
} tv_health_check;

void tv_health_start(tv_core *core); /* with the checks of the core itself */
void tv_health_add_check(tv_core *core, tv_health_check *check);

/* False while a problem graver than a warning stands. `why`, which may be NULL, gets the cause and
 * the remedy of the gravest. */
bool tv_core_healthy(const tv_core *core, tv_error *why);
/* False while work that waits for the store might wait without end. */
bool tv_core_can_commit(const tv_core *core);
bool tv_core_stuck(const tv_core *core);

/* The members uptime, symbols, stale, healthy and perhaps problem, into an open JSON object. */
void tv_core_put_summary(const tv_core *core, tv_bytes *out);
/* The member "problems", if there are any. A cause may name a path, so it can be left out. */
void tv_put_problems(tv_bytes *out, bool with_causes);
