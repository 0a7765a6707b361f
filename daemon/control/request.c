#include "daemon/control/request.h"

#include "daemon/shard/thresholds.h"
#include "proto/base/decimal.h"
#include "proto/base/words.h"
#include "proto/encode.h"
#include "proto/symbol.h"
#include "proto/times.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void tv_reply_failure(const tv_error *error, tv_reply_fn *reply, void *context) {
    tv_bytes out = {0};
    tv_encode_failure(&out, error->message);
    if (out.failed)
        reply(context, TV_NO_MEMORY_REPLY, sizeof TV_NO_MEMORY_REPLY - 1, error);
    else
        reply(context, (const char *)out.data, out.size, error);
    tv_bytes_free(&out);
}

void tv_request_send(tv_request *request) {
    if (request->task.lost)
        tv_error_set(&request->error, TV_ERR_IO, "the daemon stopped before its store was mended");
    if (request->error.code == TV_OK && request->reply.failed)
        (void)TV_FAIL_MEMORY(&request->error);
    if (request->error.code != TV_OK)
        tv_reply_failure(&request->error, request->deliver, request->context);
    else
        request->deliver(request->context, (const char *)request->reply.data, request->reply.size,
                         NULL);
    request->core->pending_work--;
    json_decref(request->arguments);
    tv_bytes_free(&request->reply);
    free(request);
}

void tv_request_finish(tv_request *request) {
    tv_close_object(&request->reply);
    tv_request_send(request);
}

static void finish_task(tv_task *task) {
    tv_request_finish(TV_REQUEST(task));
}

bool tv_request_run(tv_request *request, tv_timing timing, bool (*run)(tv_task *, tv_shard *),
                    void (*done)(tv_task *)) {
    request->task.timing = timing;
    request->task.run = run;
    request->task.done = done ? done : finish_task;
    tv_shards_run(request->core->shards, &request->task, request->symbol);
    return true;
}

static void finish_work(uv_work_t *work, int status) {
    (void)status;
    tv_request_finish(work->data);
}

void tv_request_finish_with(tv_request *request, uv_work_cb work) {
    request->work.data = request;
    if (request->error.code != TV_OK || request->task.lost)
        tv_request_finish(request);
    else
        uv_queue_work(&request->core->loop.uv, &request->work, work, finish_work);
}

tv_entry *tv_request_entry(tv_request *request, const tv_shard *shard) {
    tv_entry *entry = tv_shard_find(shard, request->symbol);
    const tv_aside *aside = entry ? NULL : tv_aside_find(tv_shard_asides(shard), request->symbol);
    if (aside)
        tv_error_set(&request->error, TV_ERR_INVALID,
                     "the saved state of \"%s\" is set aside until it can be loaded: %s",
                     aside->symbol, aside->why);
    else if (!entry)
        tv_error_set(&request->error, TV_ERR_NOT_FOUND,
                     "unknown symbol \"%s\": case matters, and list shows those that are known",
                     request->symbol);
    return entry;
}

tv_entry *tv_request_fed_entry(tv_request *request, const tv_shard *shard) {
    tv_entry *entry = tv_shard_find(shard, request->symbol);
    if (entry && tv_instrument_describe(entry->instrument).ticks)
        return entry;
    tv_error_set(&request->error, TV_ERR_NOT_FOUND,
                 "\"%s\" was reset or removed during its backfill: feed the file again",
                 request->symbol);
    return NULL;
}

bool tv_request_flag(const tv_request *request, const char *name) {
    return json_is_true(json_object_get(request->arguments, name));
}

void tv_put_idleness(tv_bytes *out, const tv_entry *entry) {
    const int64_t idle_ms = (tv_monotonic_now_ns() - entry->seen_ns) / TV_NS_PER_MS;
    const tv_instrument_facts facts = tv_instrument_describe(entry->instrument);
    if (facts.ticks)
        tv_member_time(out, "since", facts.since_ns);
    tv_member_flag(out, "stale", entry->stale);
    tv_member_number(out, "idle", (double)idle_ms / 1e3);
}

void tv_put_presumed_split(tv_bytes *out, const tv_entry *entry) {
    tv_note note;
    char line[TV_EVENT_LINE_SIZE];
    if (!tv_instrument_presumed_split(entry->instrument, &note))
        return;
    tv_event_line(entry->symbol, note.day, "move", line);
    tv_member_number(out, "presumed_split", note.value);
    tv_member_text(out, "overrule", line);
}

void tv_put_standing_alerts(tv_bytes *out, const tv_entry *entry) {
    const tv_alert_state *state = tv_instrument_alerts(entry->instrument);
    size_t count = 0;
    for (tv_condition each = 0; each < TV_CONDITIONS; each++) {
        if (!state->raised[each])
            continue;
        if (!count++)
            tv_open_array(out, "alerts");
        tv_member_text(out, NULL, tv_condition_name(each));
    }
    if (count)
        tv_close_array(out);
}

static const json_t *argument(const tv_request *request, const char *name) {
    const json_t *value = json_object_get(request->arguments, name);
    return json_is_null(value) ? NULL : value;
}

bool tv_request_text(tv_request *request, const char *name, const char **text) {
    const json_t *value = argument(request, name);
    if (!value)
        return true;
    *text = json_string_value(value);
    return (*text && strlen(*text) == json_string_length(value)) ||
           TV_FAIL(&request->error, TV_ERR_INVALID, "\"%s\" must be a string", name);
}

bool tv_request_symbol(tv_request *request, const char *name, const char **symbol) {
    if (!tv_request_text(request, name, symbol))
        return false;
    if (!*symbol)
        return TV_FAIL(&request->error, TV_ERR_INVALID, "this command needs a \"%s\"", name);
    const char *fault = tv_symbol_fault(*symbol, strlen(*symbol));
    return !fault || TV_FAIL(&request->error, TV_ERR_INVALID, "%s", fault);
}

/* A number may come as a string, as everywhere in the protocol. */
static const char *as_text(const json_t *value, char spare[TV_NUMBER_SIZE]) {
    if (json_is_integer(value))
        tv_format_i64(spare, json_integer_value(value));
    else if (json_is_real(value))
        tv_format_double(spare, json_real_value(value));
    else
        return json_is_string(value) ? json_string_value(value) : "";
    return spare;
}

bool tv_request_count(tv_request *request, const char *name, uint64_t *count) {
    const json_t *value = argument(request, name);
    char spare[TV_NUMBER_SIZE];
    return !value ||
           (tv_parse_count(as_text(value, spare), count) && *count > 0 && *count <= INT64_MAX) ||
           TV_FAIL(&request->error, TV_ERR_INVALID, "\"%s\" must be a whole number above 0", name);
}

bool tv_request_time(tv_request *request, const char *name, int64_t *time_ns) {
    const json_t *value = argument(request, name);
    if (!value)
        return true;
    char spare[TV_NUMBER_SIZE];
    const char *text = as_text(value, spare);
    return tv_time_parse(text, strlen(text), TV_UNIT_AUTO, time_ns) ||
           TV_FAIL(&request->error, TV_ERR_INVALID,
                   "\"%s\" must be a Unix time, or one such as 2024-01-31T09:30:00Z", name);
}

bool tv_request_duration(tv_request *request, const char *name, int64_t *duration_ns) {
    const double shortest_s = 1e-6, longest_s = 100 * 365.25 * 86400;
    const json_t *value = argument(request, name);
    char spare[TV_NUMBER_SIZE];
    double seconds;
    if (!value)
        return true;
    if (!tv_parse_duration(as_text(value, spare), &seconds) || seconds < shortest_s ||
        seconds > longest_s)
        return TV_FAIL(
            &request->error, TV_ERR_INVALID,
            "\"%s\" must be seconds, or a time such as 15m, 1h or 1d, above 0 and within 100 years",
            name);
    *duration_ns = llround(seconds * 1e9);
    return true;
}

bool tv_request_horizon(tv_request *request, tv_risk_horizon *horizon) {
    const json_t *seconds = json_object_get(request->arguments, "horizon");
    char number[TV_NUMBER_SIZE];
    const char *text = NULL;
    if (json_is_number(seconds)) {
        tv_format_double(number, json_number_value(seconds));
        text = number;
    } else if (!tv_request_text(request, "horizon", &text)) {
        return false;
    }
    *horizon = (tv_risk_horizon){0};
    return !text || tv_risk_horizon_parse(text, horizon, &request->error);
}
