/* coverage, backfill and backfill_commit: a symbol's past comes in numbered parts, which are
 * filtered on the thread pool, and its shard then merges the whole between two live ticks. */
#include "daemon/control/request.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "proto/decoding.h"
#include "proto/message.h"

#include <inttypes.h>
#include <string.h>

static bool put_coverage(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    const tv_entry *entry = tv_shard_find(shard, request->symbol);
    const tv_coverage coverage =
        entry ? tv_instrument_coverage(entry->instrument) : (tv_coverage){0};
    tv_put_coverage(&request->reply, &coverage);
    return true;
}

/* In order, so that it tells of every tick that was sent before it. */
static bool start_coverage(tv_request *request) {
    return tv_request_run(request, TV_IN_ORDER, put_coverage, NULL);
}

typedef struct {
    tv_backfill *backfill;
    const char *ticks;
} step;

static step *step_of(tv_request *request) {
    return (step *)request->state;
}

/* False if there is nothing more to do: the reply then has an error, or names the part to send. */
static bool take_turn(tv_request *request, bool may_begin) {
    uint64_t id = 0, part = 0;
    if (!tv_request_count(request, "id", &id) || !tv_request_count(request, "part", &part))
        return false;
    if (!id || !part)
        return TV_FAIL(&request->error, TV_ERR_INVALID,
                       "a backfill needs an \"id\" and a \"part\"");
    tv_backfills *backfills = &request->core->backfills;
    tv_backfill *backfill = tv_backfills_find(backfills, id, request->symbol);
    const bool begins = !backfill && may_begin && part == 1;
    if (begins && (backfill = tv_backfills_begin(backfills, id, request->symbol)))
        backfill->next_part = 1;
    if (backfill ? backfill->busy : begins)
        return TV_FAIL(&request->error, TV_ERR_BUSY, "other backfills are under way: try again");
    if (!backfill || backfill->next_part != part) {
        tv_member_count(&request->reply, "next", backfill ? backfill->next_part : 1);
        return false;
    }
    backfill->busy = true;
    step_of(request)->backfill = backfill;
    return true;
}

/* A backfill that has failed in any way is over, so no part of it can be merged. */
static void end_turn(tv_request *request, bool is_over) {
    tv_backfill *backfill = step_of(request)->backfill;
    backfill->busy = false;
    backfill->used_ns = tv_monotonic_now_ns();
    if (is_over || request->error.code != TV_OK)
        tv_backfill_end(backfill);
    tv_request_finish(request);
}

static tv_entry *live_entry(tv_request *request, const tv_shard *shard) {
    tv_entry *entry = tv_shard_find(shard, request->symbol);
    if (entry && tv_instrument_describe(entry->instrument).ticks)
        return entry;
    tv_error_set(&request->error, TV_ERR_NOT_FOUND,
                 "\"%s\" was reset or removed during its backfill: feed the file again",
                 request->symbol);
    return NULL;
}

static bool decode(const char *text, tv_tick_list *list, tv_error *error) {
    tv_bytes frame = {0};
    const bool is_hex = tv_parse_hex(text, &frame);
    const tv_message message = {.payload = (const char *)frame.data, .payload_size = frame.size};
    const bool ok = frame.failed ? TV_FAIL_MEMORY(error)
                    : is_hex && tv_is_batch(message.payload, message.payload_size)
                        ? tv_message_decode(&message, &(tv_decode_options){0}, 0, list, error)
                        : TV_FAIL(error, TV_ERR_INVALID,
                                  "\"ticks\" must be a binary batch, in lower-case hexadecimal");
    tv_bytes_free(&frame);
    return ok;
}

static void put_refusals(tv_bytes *out, const uint64_t *verdicts) {
    tv_open_array(out, "rejected");
    for (tv_verdict verdict = TV_ACCEPTED + 1; verdict < TV_VERDICT_COUNT; verdict++) {
        if (!verdicts[verdict])
            continue;
        tv_open_object(out, NULL);
        tv_member_text(out, "code", tv_verdict_name(verdict));
        tv_member_text(out, "reason", tv_verdict_reason(verdict));
        tv_member_count(out, "count", verdicts[verdict]);
        tv_close_object(out);
    }
    tv_close_array(out);
}

static void filter_part(uv_work_t *work) {
    tv_request *request = work->data;
    tv_past *past = step_of(request)->backfill->past;
    tv_tick_list list = {0};
    uint64_t verdicts[TV_VERDICT_COUNT] = {0};
    if (decode(step_of(request)->ticks, &list, &request->error))
        for (const tv_decoded_tick *each = list.ticks; each < list.ticks + list.count; each++)
            verdicts[each->verdict != TV_ACCEPTED ? each->verdict
                     : strcmp(each->symbol, request->symbol) != 0
                         ? TV_MALFORMED
                         : tv_past_push(past, &each->tick)]++;
    tv_tick_list_free(&list);
    if (verdicts[TV_NO_MEMORY])
        (void)TV_FAIL_MEMORY(&request->error);
    put_refusals(&request->reply, verdicts);
}

static void on_filtered(uv_work_t *work, int status) {
    (void)status;
    tv_request *request = work->data;
    tv_member_count(&request->reply, "next", ++step_of(request)->backfill->next_part);
    end_turn(request, false);
}

static void queue_part(tv_task *task) {
    tv_request *request = TV_REQUEST(task);
    request->work.data = request;
    if (request->error.code == TV_OK)
        uv_queue_work(&request->core->loop.uv, &request->work, filter_part, on_filtered);
    else
        end_turn(request, true);
}

static bool copy_live(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    const tv_entry *entry = live_entry(request, shard);
    if (entry && !(step_of(request)->backfill->past = tv_shard_begin_past(shard, entry)))
        (void)TV_FAIL_MEMORY(&request->error);
    return true;
}

static bool start_part(tv_request *request) {
    step_of(request)->ticks = "";
    if (!tv_request_text(request, "ticks", &step_of(request)->ticks) || !take_turn(request, true))
        return false;
    if (!step_of(request)->backfill->past)
        return tv_request_run(request, TV_IN_ORDER, copy_live, queue_part);
    queue_part(&request->task);
    return true;
}

static bool merge(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    tv_past *past = step_of(request)->backfill->past;
    tv_entry *entry = live_entry(request, shard);
    if (!entry)
        return true;
    if (!tv_past_fits(past, entry->instrument)) {
        tv_member_count(&request->reply, "next", 1);
    } else if (!past->accepted || tv_shard_merge_past(shard, entry, past) ||
               TV_FAIL_MEMORY(&request->error)) {
        tv_member_count(&request->reply, "backfilled", past->accepted);
        tv_count(TV_TICKS_BACKFILLED, past->accepted);
        TV_LOG(TV_LOG_INFO, "backfilled \"%s\" with %" PRIu64 " ticks", request->symbol,
               past->accepted);
    }
    return true;
}

static void on_merged(tv_task *task) {
    end_turn(TV_REQUEST(task), true);
}

static bool start_commit(tv_request *request) {
    const tv_timing timing =
        request->core->peers ? TV_IN_ORDER : TV_DURABLY; /* a checkpoint follows */
    return take_turn(request, false) && tv_request_run(request, timing, merge, on_merged);
}

const tv_command tv_coverage_command = {"coverage", start_coverage, .needs_symbol = true,
                                        .for_feed = true};
const tv_command tv_backfill_command = {"backfill", start_part, sizeof(step), .needs_symbol = true,
                                        .for_feed = true};
const tv_command tv_backfill_commit_command = {"backfill_commit", start_commit, sizeof(step),
                                               .needs_symbol = true, .for_feed = true};
