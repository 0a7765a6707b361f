/* coverage and backfill: rows from a symbol's past come in numbered parts, which are screened on
 * the thread pool. replay.c has the command that ends them. */
#include "daemon/control/parts.h"

#include "proto/decoding.h"
#include "proto/message.h"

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
    tv_correction *correction = step_of(request)->backfill->correction;
    tv_tick_list list = {0};
    bool ok = decode(step_of(request)->ticks, &list, &request->error);
    for (size_t i = 0; ok && i < list.count; i++) {
        const tv_decoded_tick *each = &list.ticks[i];
        if (each->verdict != TV_ACCEPTED)
            correction->verdicts[each->verdict]++;
        else if (strcmp(each->symbol, request->symbol) != 0)
            correction->verdicts[TV_MALFORMED]++;
        else
            ok = tv_correction_push(correction, &each->tick, &request->error);
    }
    tv_tick_list_free(&list);
    put_refusals(&request->reply, correction->verdicts);
    memset(correction->verdicts, 0, sizeof correction->verdicts);
}

static void on_filtered(uv_work_t *work, int status) {
    (void)status;
    tv_request *request = work->data;
    tv_member_count(&request->reply, "next", ++step_of(request)->backfill->next_part);
    tv_parts_end_turn(request, step_of(request)->backfill, false);
}

static void queue_part(tv_task *task) {
    tv_request *request = TV_REQUEST(task);
    request->work.data = request;
    if (request->error.code == TV_OK)
        uv_queue_work(&request->core->loop.uv, &request->work, filter_part, on_filtered);
    else
        tv_parts_end_turn(request, step_of(request)->backfill, true);
}

static bool begin(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    const tv_entry *entry = tv_request_fed_entry(request, shard);
    if (entry && !(step_of(request)->backfill->correction = tv_correction_create(
                       entry->instrument, entry->symbol, tv_request_flag(request, "replace"))))
        (void)TV_FAIL_MEMORY(&request->error);
    return true;
}

static bool start_part(tv_request *request) {
    step_of(request)->ticks = "";
    if (!tv_request_text(request, "ticks", &step_of(request)->ticks) ||
        !(step_of(request)->backfill = tv_parts_take_turn(request, true)))
        return false;
    if (!step_of(request)->backfill->correction)
        return tv_request_run(request, TV_IN_ORDER, begin, queue_part);
    queue_part(&request->task);
    return true;
}

const tv_command tv_coverage_command = {"coverage", start_coverage, .needs_symbol = true,
                                        .for_feed = true};
const tv_command tv_backfill_command = {"backfill", start_part, sizeof(step), .needs_symbol = true,
                                        .for_feed = true};
