#include "daemon/core/core.h"

#include "daemon/runtime/log.h"
#include "proto/base/json.h"
#include "proto/places.h"
#include "proto/times.h"

#include <string.h>

enum {
    AUTO_WORKERS_MAX = 16, /* one thread reads the sockets, and cannot keep more of them busy */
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
    for (tv_reload_listener *listener = core->reload_listeners; listener; listener = listener->next)
        listener->hear(listener);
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
    tv_backfills_free(&core->backfills);
    tv_shards_free(core->shards);
    tv_store_close(core->store);
    tv_config_release(core->config);
    tv_arena_free(&core->arena);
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
