/* status: answered by the main thread alone, so it comes whatever the shards or the disk do. */
#include "daemon/control/request.h"

#include "daemon/core/health.h"
#include "daemon/estimator/settings.h"
#include "daemon/runtime/counters.h"

#include <unistd.h>

static void put_limits(tv_bytes *out, const tv_options *options) {
    tv_open_object(out, "limits");
    tv_member_count(out, "message_bytes", options->limits.message_bytes);
    tv_member_count(out, "batch", options->limits.batch);
    tv_member_count(out, "depth", options->limits.depth);
    tv_member_count(out, "symbols", options->limits.symbols);
    tv_member_count(out, "particles", options->limits.particles);
    tv_close_object(out);
}

static void put_store(tv_bytes *out, const tv_store *store) {
    tv_open_object(out, "store");
    tv_member_text(out, "path", tv_store_path(store));
    tv_member_count(out, "bytes", tv_store_file_bytes(store));
    tv_member_number(out, "commit_lag", (double)tv_store_lag_ns(store) / 1e9);
    tv_close_object(out);
}

static void put_reading(tv_bytes *out, tv_reading reading) {
    tv_member_count(out, reading.name, reading.value);
}

static void put_counts(tv_bytes *out) {
    tv_open_object(out, "ticks");
    for (tv_verdict verdict = 0; verdict < TV_VERDICT_COUNT; verdict++)
        tv_member_count(out, tv_verdict_name(verdict), tv_ticks_read(verdict));
    tv_close_object(out);
    tv_open_object(out, "notes");
    for (tv_note_kind kind = 0; kind < TV_NOTE_KINDS; kind++)
        tv_member_count(out, tv_note_kind_name(kind), tv_notes_read(kind));
    tv_close_object(out);
    tv_open_object(out, "counters");
    for (tv_counter counter = 0; counter < TV_COUNTER_COUNT; counter++)
        put_reading(out, tv_counter_read(counter));
    tv_close_object(out);
    tv_open_object(out, "gauges");
    for (tv_gauge gauge = 0; gauge < TV_GAUGE_COUNT; gauge++)
        put_reading(out, tv_gauge_read(gauge));
    tv_close_object(out);
}

static bool start_status(tv_request *request) {
    const tv_core *core = request->core;
    tv_bytes *out = &request->reply;
    tv_member_text(out, "version", TV_VERSION);
    tv_member_count(out, "pid", (uint64_t)getpid());
    tv_core_put_summary(core, out);
    tv_put_problems(out, true);
    tv_member_count(out, "workers", tv_shards_count(core->shards));
    tv_member_text(out, "cpu", tv_cpu_in_use());
    tv_core_put_addresses(core, out);
    put_limits(out, &core->config->options);
    if (tv_config_path(core->config))
        tv_member_text(out, "config", tv_config_path(core->config));
    put_store(out, core->store);
    if (core->peers)
        core->peers->put_status(core->peers, out);
    put_counts(out);
    tv_request_finish(request);
    return true;
}

const tv_command tv_status_command = {.name = "status", .start = start_status};
