#include "daemon/supervisor.h"

#include "daemon/core/health.h"
#include "daemon/runtime/counters.h"

#include <inttypes.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>

enum { TIMER_MAX_MS = 10000, EXTENSION_US = 3 * TIMER_MAX_MS * 1000 };

static void report_status(const tv_core *core) {
    tv_error problem;
    if (tv_core_healthy(core, &problem))
        sd_notifyf(0, "STATUS=%" PRIu64 " symbols, %" PRIu64 " stale",
                   tv_gauge_read(TV_SYMBOLS).value, tv_gauge_read(TV_SYMBOLS_STALE).value);
    else
        sd_notifyf(0, "STATUS=%s", problem.message);
}

/* A failing disk is no reason for a restart, which would lose what waits in memory. */
static void on_timer(uv_timer_t *timer) {
    const tv_supervisor *supervisor = timer->data;
    if (!supervisor->was_ready)
        sd_notifyf(0, "EXTEND_TIMEOUT_USEC=%d", EXTENSION_US);
    else if (!tv_core_stuck(supervisor->core))
        sd_notify(0, "WATCHDOG=1");
    if (supervisor->serving)
        report_status(supervisor->core);
}

void tv_supervisor_open(tv_supervisor *supervisor, tv_core *core) {
    supervisor->core = core;
    if (!getenv("NOTIFY_SOCKET"))
        return;
    uint64_t watchdog_us, period_ms = TIMER_MAX_MS;
    if (sd_watchdog_enabled(0, &watchdog_us) > 0 && watchdog_us / 2000 < period_ms)
        period_ms = watchdog_us < 2000 ? 1 : watchdog_us / 2000;
    uv_timer_init(&core->loop.uv, &supervisor->timer);
    supervisor->timer.data = supervisor;
    uv_timer_start(&supervisor->timer, on_timer, period_ms, period_ms);
}

void tv_supervisor_ready(tv_supervisor *supervisor) {
    supervisor->serving = supervisor->was_ready = true;
    sd_notify(0, "READY=1");
    report_status(supervisor->core);
}

void tv_supervisor_stopping(tv_supervisor *supervisor) {
    supervisor->serving = false;
    sd_notify(0, "STOPPING=1\nSTATUS=saving snapshots");
}
