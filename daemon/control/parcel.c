/* rename_out, rename_in and rename_commit: the steps by which a symbol reaches the shard of its new
 * name, which may be another daemon's. A parcel is a u32 size, the snapshot, and the changes that
 * make its past, all under the new name. */
#include "daemon/control/parts.h"

#include "daemon/store/history_change.h"
#include "daemon/store/reader.h"

#include <string.h>

enum { PARCEL_BYTES_MAX = 1 << 30 };

typedef struct {
    const char *name;
    tv_instrument *copy;
    uint32_t replays;  /* the entry's, when it was copied */
    size_t reply_size; /* before anything was packed */
    bool is_overtaken;
    tv_backfill *backfill;
} step;

static step *step_of(tv_request *request) {
    return (step *)request->state;
}

static bool rename_state(const tv_symbol_copy *copy, tv_bytes *state, tv_error *error) {
    tv_instrument *instrument =
        tv_instrument_load(state->data, state->size, copy->symbol, copy->context, error);
    if (!instrument)
        return false;
    tv_bytes_clear(state);
    tv_instrument_save_as(instrument, copy->name, state);
    tv_instrument_destroy(instrument);
    return true;
}

static void pack(uv_work_t *work) {
    tv_request *request = work->data;
    step *self = step_of(request);
    tv_bytes snapshot = {0}, parcel = {0};
    tv_member_count(&request->reply, "ticks", tv_instrument_describe(self->copy).ticks);
    tv_instrument_save_as(self->copy, self->name, &snapshot);
    parcel.failed = snapshot.failed;
    tv_put_u32(&parcel, (uint32_t)snapshot.size);
    tv_put_raw(&parcel, snapshot.data, snapshot.size);
    const tv_symbol_copy copy = {request->symbol, self->name, rename_state,
                                 tv_instrument_settings(self->copy)};
    tv_store_reader *reader =
        tv_store_reader_open(tv_store_path(request->core->store), &request->error);
    if (reader && tv_store_copy_symbol(reader, &copy, &parcel, &request->error))
        tv_member_hex(&request->reply, "parcel", parcel.data, parcel.size);
    tv_store_reader_close(reader);
    tv_instrument_destroy(self->copy);
    self->copy = NULL;
    tv_bytes_free(&snapshot);
    tv_bytes_free(&parcel);
}

static bool copy_out(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    tv_entry *entry = tv_request_entry(request, shard);
    if (!entry)
        return true;
    tv_shard_flush_history(shard, entry);
    step_of(request)->replays = entry->replays;
    if (!(step_of(request)->copy = tv_instrument_clone(entry->instrument)))
        (void)TV_FAIL_MEMORY(&request->error);
    return true;
}

/* The past is read after the state was copied, so a replay in between would set them at odds. */
static bool check_replays(tv_task *task, tv_shard *shard) {
    step *self = step_of(TV_REQUEST(task));
    const tv_entry *entry = tv_request_entry(TV_REQUEST(task), shard);
    self->is_overtaken = entry && entry->replays != self->replays;
    return true;
}

static void on_copied(tv_task *task);

static void on_checked(tv_task *task) {
    tv_request *request = TV_REQUEST(task);
    if (request->error.code != TV_OK || task->lost || !step_of(request)->is_overtaken) {
        tv_request_finish(request);
        return;
    }
    request->reply.size = step_of(request)->reply_size;
    tv_request_run(request, TV_DURABLY, copy_out, on_copied);
}

static void on_packed(uv_work_t *work, int status) {
    (void)status;
    tv_request_run(work->data, TV_IN_ORDER, check_replays, on_checked);
}

static void on_copied(tv_task *task) {
    tv_request *request = TV_REQUEST(task);
    if (task->lost)
        tv_instrument_destroy(step_of(request)->copy);
    if (request->error.code != TV_OK || task->lost)
        tv_request_finish(request);
    else
        uv_queue_work(&request->core->loop.uv, &request->work, pack, on_packed);
}

static bool start_out(tv_request *request) {
    request->work.data = request;
    step_of(request)->reply_size = request->reply.size;
    return tv_request_symbol(request, "to", &step_of(request)->name) &&
           tv_request_run(request, TV_DURABLY, copy_out, on_copied);
}

static bool start_in(tv_request *request) {
    const char *text = "";
    tv_backfill *backfill =
        tv_request_text(request, "parcel", &text) ? tv_parts_take_turn(request, true) : NULL;
    if (!backfill)
        return false;
    if (!tv_parse_hex(text, &backfill->parcel) || backfill->parcel.size > PARCEL_BYTES_MAX)
        tv_error_set(&request->error, TV_ERR_INVALID, "that is no part of a parcel");
    else if (backfill->parcel.failed)
        (void)TV_FAIL_MEMORY(&request->error);
    tv_member_count(&request->reply, "next", ++backfill->next_part);
    tv_parts_end_turn(request, backfill, false);
    return true;
}

static bool is_all_of(tv_cursor in, const char *symbol) {
    tv_history_change change;
    for (tv_cursor rows; tv_get_history_change(&in, &change, &rows);)
        in.failed |= strcmp(change.symbol, symbol) != 0;
    return !in.failed;
}

static bool take(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    const char *symbol = request->symbol;
    const tv_bytes *parcel = &step_of(request)->backfill->parcel;
    tv_cursor in = {parcel->data, parcel->size, false};
    const size_t size = tv_get_u32(&in);
    const tv_cursor snapshot = {.next = tv_get_raw(&in, size), .left = size};
    if (!is_all_of(in, symbol))
        tv_error_set(&request->error, TV_ERR_INVALID, "the parcel is damaged");
    else if (tv_shard_find(shard, symbol) || tv_aside_find(tv_shard_asides(shard), symbol))
        tv_error_set(&request->error, TV_ERR_INVALID,
                     "there is a symbol \"%s\" already: remove it first, or choose another name",
                     symbol);
    else if (tv_shard_take_renamed(
                 shard, symbol, snapshot,
                 &(tv_bytes){.data = parcel->data + parcel->size - in.left, .size = in.left},
                 &request->error))
        tv_member_text(&request->reply, "symbol", symbol);
    return true;
}

static void on_taken(tv_task *task) {
    tv_parts_end_turn(TV_REQUEST(task), step_of(TV_REQUEST(task))->backfill, true);
}

static bool start_commit(tv_request *request) {
    return (step_of(request)->backfill = tv_parts_take_turn(request, false)) &&
           tv_request_run(request, TV_DURABLY, take, on_taken);
}

const tv_command tv_rename_out_command = {"rename_out", start_out, sizeof(step),
                                          .needs_symbol = true, .needs_store = true};
const tv_command tv_rename_in_command = {"rename_in", start_in, .needs_symbol = true};
const tv_command tv_rename_commit_command = {"rename_commit", start_commit, sizeof(step),
                                             .needs_symbol = true, .needs_store = true};
