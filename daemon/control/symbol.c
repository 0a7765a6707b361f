/* get, reset and remove: the commands that one symbol's shard carries out. */
#include "daemon/control/request.h"

#include "daemon/runtime/log.h"
#include "proto/encode.h"

void tv_request_lacks_estimate(tv_request *request, const tv_entry *entry) {
    tv_error_set(&request->error, TV_ERR_NOT_FOUND,
                 "\"%s\" has no estimate yet, after %ju tick(s): %s", entry->symbol,
                 (uintmax_t)tv_instrument_describe(entry->instrument).ticks,
                 tv_instrument_lack(entry->instrument));
}

/* A tick is acknowledged only after it has been applied, so this can go ahead of the queue. */
static bool get(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    const tv_entry *entry = tv_request_entry(request, shard);
    if (!entry)
        return true;
    const uint64_t ticks = tv_instrument_describe(entry->instrument).ticks;
    tv_estimate estimate;
    if (!tv_instrument_estimate(entry->instrument, &estimate)) {
        tv_request_lacks_estimate(request, entry);
        return true;
    }
    estimate.ticks = ticks;
    tv_member_name(&request->reply, "estimate");
    tv_encode_estimate(&request->reply, entry->symbol, &estimate);
    tv_put_idleness(&request->reply, entry);
    tv_put_standing_alerts(&request->reply, entry);
    char warning[TV_WARNING_SIZE];
    if (tv_instrument_misses_hours(entry->instrument, false, warning))
        tv_member_text(&request->reply, "warning", warning);
    return true;
}

static bool change(tv_task *task, tv_shard *shard, bool (*how)(tv_shard *, tv_entry *),
                   const char *what) {
    tv_request *request = TV_REQUEST(task);
    tv_aside *aside = tv_aside_find(tv_shard_asides(shard), request->symbol);
    tv_entry *entry = aside ? NULL : tv_request_entry(request, shard);
    tv_member_text(&request->reply, "symbol", request->symbol);
    if (!aside && !entry)
        return true;
    if ((aside ? tv_shard_give_up_aside(shard, aside, how) : how(shard, entry)) ||
        TV_FAIL_MEMORY(&request->error))
        TV_LOG(TV_LOG_INFO, "%s \"%s\" on command", what, request->symbol);
    return true;
}

static bool reset(tv_task *task, tv_shard *shard) {
    return change(task, shard, tv_shard_reset, "reset");
}

static bool remove_symbol(tv_task *task, tv_shard *shard) {
    return change(task, shard, tv_shard_remove, "removed");
}

static bool start_get(tv_request *request) {
    return tv_request_run(request, TV_AT_ONCE, get, NULL);
}

static bool start_reset(tv_request *request) {
    return tv_request_run(request, TV_DURABLY, reset, NULL);
}

static bool start_remove(tv_request *request) {
    return tv_request_run(request, TV_DURABLY, remove_symbol, NULL);
}

const tv_command tv_get_command = {"get", start_get, .needs_symbol = true};
const tv_command tv_reset_command = {"reset", start_reset, .needs_symbol = true,
                                     .needs_store = true};
const tv_command tv_remove_command = {"remove", start_remove, .needs_symbol = true,
                                      .needs_store = true};
