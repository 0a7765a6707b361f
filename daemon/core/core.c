#include "daemon/core/core.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "proto/base/json.h"
#include "proto/places.h"
#include "proto/times.h"

#include <string.h>

enum {
    AUTO_WORKERS_MAX = 16, /* one thread reads the sockets, and cannot keep more of them busy */
    SLOW_DISK_S = 10,
    STUCK_S = 60,
};

struct tv_address {
    struct tv_address *next;
    const char *kind, *endpoint;
};

static size_t worker_count(const tv_options *options) {
    const unsigned cores = uv_available_parallelism();
    return options->daemon.workers ? options->daemon.workers
                                   : (cores < AUTO_WORKERS_MAX ? cores : AUTO_WORKERS_MAX);
}

void tv_core_set_config(tv_core *core, const tv_config *config) {
    static const tv_log_level levels[] = {TV_LOG_ERROR, TV_LOG_WARNING, TV_LOG_INFO, TV_LOG_DEBUG};
    tv_config_release(core->config);
    core->config = config;
    core->configurations++;
    const tv_options *options = &config->options;
    tv_log_set_level(levels[options->daemon.log_level]);
    tv_store_limit_history(core->store, options->history.retention_ns, options->history.points);
}

bool tv_core_open(tv_core *core, const tv_config *config, bool journaling, tv_error *error) {
    core->config = config;
    core->started_ns = tv_monotonic_now_ns();
    char default_path[TV_PLACE_SIZE];
    const char *path = config->options.store.path;
    if (!path && !tv_default_store_path(default_path, error))
        return false;
    const size_t count = worker_count(&config->options);
    path = tv_arena_format(&core->arena, "%s%s", path ? path : default_path,
                           journaling ? "" : "-history");
    if (!path)
        return TV_FAIL_MEMORY(error);
    core->store = tv_store_open(path, count, error);
    core->has_loop = core->store && tv_loop_open(&core->loop, error);
    if (!core->has_loop)
        return false;
    tv_core_set_config(core, tv_config_retain(config));
    core->shards = tv_shards_start(
        &(tv_shards_options){&core->loop, config, core->store, count, journaling}, error);
    if (core->shards)
        core->sink = tv_shards_sink(core->shards);
    return core->shards != NULL;
}

void tv_core_stop(tv_core *core) {
    tv_shards_stop(core->shards);
    tv_store_stop(core->store);
    if (core->has_loop)
        tv_loop_close(&core->loop);
}

void tv_core_free(tv_core *core) {
    tv_shards_free(core->shards);
    tv_store_close(core->store);
    tv_config_release(core->config);
    tv_arena_free(&core->arena);
}

bool tv_core_stuck(const tv_core *core) {
    return tv_shards_longest_step_ns(core->shards) > STUCK_S * TV_NS_PER_S;
}

bool tv_core_healthy(const tv_core *core, tv_error *why) {
    if (tv_store_failing(core->store, why) ||
        (core->peers && !core->peers->healthy(core->peers, why)))
        return false;
    const int64_t lag_ns = tv_store_lag_ns(core->store);
    if (lag_ns > SLOW_DISK_S * TV_NS_PER_S + core->config->options.store.commit_interval_ns)
        return TV_FAIL(why, TV_ERR_TIMEOUT, "the disk is slow: ticks have waited %.0f s for it",
                       (double)lag_ns / 1e9);
    if (tv_gauge_read(TV_SYMBOLS_UNJOURNALED).value)
        return TV_FAIL(why, TV_ERR_LIMIT,
                       "the journal fell behind by more than store.queue_bytes: acknowledgements "
                       "wait until snapshots have caught up");
    return !tv_core_stuck(core) ||
           TV_FAIL(why, TV_ERR_TIMEOUT, "a filter thread has been stuck for over %d s", STUCK_S);
}

void tv_core_put_summary(const tv_core *core, tv_bytes *out) {
    const int64_t uptime_ms = (tv_monotonic_now_ns() - core->started_ns) / TV_NS_PER_MS;
    tv_member_number(out, "uptime", (double)uptime_ms / 1e3);
    tv_member_count(out, "symbols", tv_gauge_read(TV_SYMBOLS).value);
    tv_member_count(out, "stale", tv_gauge_read(TV_SYMBOLS_STALE).value);
    tv_error problem;
    const bool healthy = tv_core_healthy(core, &problem);
    tv_member_flag(out, "healthy", healthy);
    if (!healthy)
        tv_member_text(out, "problem", problem.message);
}

bool tv_core_note_address(tv_core *core, const char *kind, const char *endpoint, tv_error *error) {
    struct tv_address *address = tv_arena_zeroed(&core->arena, sizeof *address);
    if (!address ||
        (endpoint && !(address->endpoint = tv_arena_format(&core->arena, "%s", endpoint))))
        return TV_FAIL_MEMORY(error);
    address->kind = kind;
    struct tv_address **last = &core->addresses;
    while (*last)
        last = &(*last)->next;
    *last = address;
    if (endpoint)
        TV_LOG(TV_LOG_INFO, "%s: %s", kind, endpoint);
    return true;
}

void tv_core_put_addresses(const tv_core *core, tv_bytes *out) {
    tv_open_object(out, "endpoints");
    for (const struct tv_address *address = core->addresses; address;) {
        const char *kind = address->kind;
        tv_open_array(out, kind);
        for (; address && strcmp(address->kind, kind) == 0; address = address->next)
            if (address->endpoint)
                tv_member_text(out, NULL, address->endpoint);
        tv_close_array(out);
    }
    tv_close_object(out);
}
