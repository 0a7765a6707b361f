#include "daemon/daemon.h"

#include "daemon/alert/portfolio_alerts.h"
#include "daemon/cluster/cluster.h"
#include "daemon/control/commands.h"
#include "daemon/control/input_follower.h"
#include "daemon/control/panel_job.h"
#include "daemon/control/replayer.h"
#include "daemon/core/health.h"
#include "daemon/estimator/settings.h"
#include "daemon/http/http.h"
#include "daemon/net/net.h"
#include "daemon/portfolio/portfolios.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/shard/shard.h"
#include "daemon/supervisor.h"
#include "proto/base/array.h"

#include <inttypes.h>
#include <signal.h>

enum {
    STOP_POLL_MS = 5,
    WEBHOOK_GRACE_MS = 2000,       /* how long a stop waits for alerts to be posted */
    FAILING_STORE_GRACE_MS = 2000, /* how long a stop waits for a store that cannot be written */
};

static const int signal_numbers[] = {SIGTERM, SIGINT, SIGHUP};

typedef struct {
    tv_core core;
    tv_net *net;
    tv_portfolios portfolios;
    tv_alerts alerts;
    tv_portfolio_alerts portfolio_alerts;
    tv_input_follower input_follower;
    tv_replayer replayer;
    tv_http *http;
    tv_cluster *cluster; /* or NULL */
    tv_supervisor supervisor;
    uv_signal_t signals[TV_COUNT(signal_numbers)];
    enum { RESTORING, SERVING, STOPPING } phase;
    bool stop_asked, reload_asked; /* while restoring */

    tv_task last_save;
    uv_timer_t stop_poll;
    uint64_t failing_ms, posting_ms;
    bool ok;
    tv_error *error;
} tv_daemon;

static void set_serving(tv_daemon *daemon, bool serving) {
    daemon->phase = serving ? SERVING : STOPPING;
    tv_net_set_started(daemon->net, serving);
    tv_portfolios_set_started(&daemon->portfolios, serving);
    daemon->replayer.is_started = daemon->input_follower.is_started = serving;
    tv_http_set_serving(daemon->http, serving);
}

static bool flush_estimates(tv_task *task, tv_shard *shard) {
    (void)task;
    tv_shard_stop_holding_back(shard);
    return true;
}

static void on_saved(tv_task *task) {
    tv_daemon *daemon = TV_OWNER(task, tv_daemon, last_save);
    daemon->ok = !task->lost;
    daemon->core.pending_work--;
}

static void poll_stop(uv_timer_t *timer) {
    tv_daemon *daemon = timer->data;
    /* The last alerts may reach the store after the last save. */
    if (daemon->core.pending_work == 0 && !tv_store_queued_journal_bytes(daemon->core.store)) {
        if (!tv_webhook_flush(&daemon->alerts.webhook) ||
            (daemon->posting_ms += STOP_POLL_MS) >= WEBHOOK_GRACE_MS)
            uv_stop(timer->loop);
        return;
    }
    tv_error why;
    if (tv_store_failing(daemon->core.store, &why) &&
        (daemon->failing_ms += STOP_POLL_MS) == FAILING_STORE_GRACE_MS) {
        tv_error_set(daemon->error, why.code,
                     "stopped without saving; acknowledged ticks are safe, later ones are lost: %s",
                     why.message);
        tv_store_abandon(daemon->core.store);
    }
}

/* The save queues behind every tick that has been read, so each of those is acknowledged first. */
static void begin_stop(tv_daemon *daemon) {
    TV_LOG(TV_LOG_INFO, "stopping");
    tv_supervisor_stopping(&daemon->supervisor);
    set_serving(daemon, false);
    tv_panel_jobs_abandon(&daemon->core, NULL);
    daemon->last_save.run = flush_estimates;
    daemon->last_save.done = on_saved;
    daemon->last_save.timing = TV_SAVING;
    daemon->core.pending_work++;
    tv_shards_run(daemon->core.shards, &daemon->last_save, NULL);
    tv_cluster_leave(daemon->cluster);
    uv_timer_init(&daemon->core.loop.uv, &daemon->stop_poll);
    daemon->stop_poll.data = daemon;
    uv_timer_start(&daemon->stop_poll, poll_stop, STOP_POLL_MS, STOP_POLL_MS);
}

/* The command logs its own outcome. */
static void ignore_reply(void *context, const char *json, size_t size, const tv_error *error) {
    (void)context, (void)json, (void)size, (void)error;
}

static void obey_signals(tv_daemon *daemon) {
    static const char reload[] = "{\"command\":\"reload\"}";
    if (daemon->phase != SERVING)
        return;
    if (daemon->stop_asked)
        begin_stop(daemon);
    else if (daemon->reload_asked)
        tv_command_run(&daemon->core, reload, sizeof reload - 1, ignore_reply, NULL);
    daemon->reload_asked = false;
}

static void on_signal(uv_signal_t *handle, int number) {
    tv_daemon *daemon = handle->data;
    *(number == SIGHUP ? &daemon->reload_asked : &daemon->stop_asked) = true;
    obey_signals(daemon);
}

static bool catch_signals(tv_daemon *daemon, tv_error *error) {
    for (size_t i = 0; i < TV_COUNT(signal_numbers); i++) {
        uv_signal_t *handle = &daemon->signals[i];
        handle->data = daemon;
        if (uv_signal_init(&daemon->core.loop.uv, handle) != 0 ||
            uv_signal_start(handle, on_signal, signal_numbers[i]) != 0)
            return TV_FAIL(error, TV_ERR_IO, "cannot catch signals");
    }
    return true;
}

/* Signals are held before they are caught and after, so that none cuts a start or a stop short. */
static void hold_signals(bool hold) {
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < TV_COUNT(signal_numbers); i++)
        sigaddset(&set, signal_numbers[i]);
    pthread_sigmask(hold ? SIG_BLOCK : SIG_UNBLOCK, &set, NULL);
}

static void on_restored(void *context, const tv_error *error) {
    tv_daemon *daemon = context;
    tv_core *core = &daemon->core;
    if (error) {
        *daemon->error = *error;
        uv_stop(&core->loop.uv);
        return;
    }
    if (daemon->cluster)
        tv_cluster_start(daemon->cluster);
    set_serving(daemon, true);
    TV_LOG(TV_LOG_INFO,
           "tickvold " TV_VERSION " is ready: %" PRIu64 " symbols from %s, %" PRIu64
           " ticks replayed, %zu workers, %s",
           tv_gauge_read(TV_SYMBOLS).value, tv_store_path(core->store),
           tv_counter_read(TV_TICKS_REPLAYED).value, tv_shards_count(core->shards),
           tv_cpu_in_use());
    tv_supervisor_ready(&daemon->supervisor);
    obey_signals(daemon);
}

/* The store and the sockets are claimed before the restore, which may take a while. */
bool tv_daemon_run(const tv_config *config, tv_error *error) {
    tv_daemon daemon = {.error = error};
    const bool alone = config->options.cluster.servers.count == 0;
    hold_signals(true);
    if (tv_core_open(&daemon.core, config, alone, error) && catch_signals(&daemon, error) &&
        tv_net_open(&daemon.net, &daemon.core, error) &&
        tv_http_open(&daemon.http, &daemon.core, &daemon.alerts, &daemon.portfolio_alerts, error) &&
        (alone || tv_cluster_open(&daemon.cluster, &daemon.core, TV_CLUSTER_MEMBER, error))) {
        tv_portfolios_open(&daemon.portfolios, &daemon.core, daemon.net);
        tv_alerts_open(&daemon.alerts, &daemon.core, daemon.net);
        tv_portfolio_alerts_open(&daemon.portfolio_alerts, &daemon.alerts, &daemon.portfolios);
        tv_input_follower_open(&daemon.input_follower, &daemon.core);
        tv_replayer_open(&daemon.replayer, &daemon.core);
        tv_health_start(&daemon.core);
        tv_supervisor_open(&daemon.supervisor, &daemon.core);
        tv_shards_restore(daemon.core.shards, on_restored, &daemon);
        hold_signals(false);
        uv_run(&daemon.core.loop.uv, UV_RUN_DEFAULT);
        hold_signals(true);
    }
    tv_webhook_close(&daemon.alerts.webhook);
    tv_core_stop(&daemon.core);
    tv_cluster_close(daemon.cluster);
    tv_http_close(daemon.http);
    tv_portfolio_alerts_close(&daemon.portfolio_alerts);
    tv_alerts_close(&daemon.alerts);
    tv_portfolios_close(&daemon.portfolios);
    tv_net_close(daemon.net);
    tv_core_free(&daemon.core);
    return daemon.ok;
}
