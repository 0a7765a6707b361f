#include "daemon/control/panel_moves.h"

#include "daemon/control/panel_parts.h"
#include "daemon/control/request.h"
#include "daemon/core/health.h"
#include "daemon/store/reader.h"
#include "proto/times.h"

#include <stdlib.h>

typedef struct {
    const char *symbol;
    const tv_settings *settings; /* for its events; NULL unless its bars are kept here */
} wanted;

typedef struct {
    tv_period period;
    wanted *symbols;
    size_t count;
} query;

static void put_time(tv_bytes *out, const char *name, int64_t time_ns) {
    char text[TV_NUMBER_SIZE];
    tv_format_rfc3339(text, time_ns);
    tv_member_text(out, name, text);
}

void tv_panel_moves_ask(tv_bytes *out, const tv_book *book, const tv_period *period) {
    const tv_panel_facts *facts = tv_panel_describe(tv_book_panel(book));
    tv_open_object(out, NULL);
    tv_member_text(out, "command", TV_PANEL_MOVES_COMMAND);
    tv_put_names(out, "symbols", facts->symbols, facts->count);
    put_time(out, "from", period->from_ns);
    put_time(out, "to", period->to_ns);
    tv_close_object(out);
}

static void save_move(tv_bytes *out, const tv_period_move *move) {
    tv_put_u8(out, move->seen);
    tv_put_i64(out, move->first_ns);
    tv_put_i64(out, move->last_ns);
    tv_put_f64(out, move->first);
    tv_put_f64(out, move->last);
    tv_put_f64(out, move->returns);
}

static void load_move(void *book, size_t index, tv_cursor *in) {
    tv_period_move *move = &tv_book_moves(book)[index];
    move->seen = tv_get_u8(in);
    move->first_ns = tv_get_i64(in);
    move->last_ns = tv_get_i64(in);
    move->first = tv_get_f64(in);
    move->last = tv_get_f64(in);
    move->returns = tv_get_f64(in);
}

bool tv_panel_moves_load(tv_book *book, const tv_bytes *answer, tv_error *error) {
    return tv_each_part(tv_book_panel(book), answer, load_move, book, error);
}

static bool find_move(tv_store_reader *reader, const wanted *one, const tv_period *period,
                      tv_period_move *move, tv_error *error) {
    tv_bar_list bars = {0};
    const bool ok =
        tv_store_read_bars(reader, one->symbol, period->from_ns, period->to_ns, &bars, error);
    for (size_t i = 0; ok && i < tv_bar_count(&bars); i++)
        tv_period_move_add(move, period, &tv_bar_at(&bars, i)->tick,
                           tv_settings_events(one->settings), one->symbol);
    tv_bytes_free(&bars.bytes);
    return ok;
}

static void read_moves(uv_work_t *work) {
    tv_request *request = work->data;
    const query *asked = (query *)request->state;
    tv_store_reader *reader =
        tv_store_reader_open(tv_store_path(request->core->store), &request->error);
    tv_bytes part = {0};
    tv_open_object(&request->reply, "parts");
    for (const wanted *one = asked->symbols; reader && one < asked->symbols + asked->count; one++) {
        tv_period_move move = {0};
        if (one->settings && !find_move(reader, one, &asked->period, &move, &request->error))
            break;
        tv_bytes_clear(&part);
        save_move(&part, &move);
        tv_put_part(&request->reply, one->symbol, &part);
    }
    tv_close_object(&request->reply);
    tv_bytes_free(&part);
    tv_store_reader_close(reader);
}

static void finish(uv_work_t *work, int status) {
    (void)status;
    tv_request *request = work->data;
    const query *asked = (query *)request->state;
    for (size_t i = 0; i < asked->count; i++)
        if (asked->symbols[i].settings)
            tv_settings_release(asked->symbols[i].settings);
    free(asked->symbols);
    tv_request_finish(request);
}

static bool flush(tv_task *task, tv_shard *shard) {
    const query *asked = (query *)TV_REQUEST(task)->state;
    for (wanted *one = asked->symbols; one < asked->symbols + asked->count; one++) {
        tv_entry *entry = tv_shard_find(shard, one->symbol);
        if (!entry || !tv_instrument_keeping(entry->instrument)->is_kept)
            continue;
        tv_shard_flush_history(shard, entry);
        one->settings = tv_settings_retain(tv_instrument_settings(entry->instrument));
    }
    return true;
}

static void on_flushed(tv_task *task) {
    tv_request *request = TV_REQUEST(task);
    request->work.data = request;
    uv_queue_work(&request->core->loop.uv, &request->work, read_moves, finish);
}

static bool start(tv_request *request) {
    query *asked = (query *)request->state;
    const json_t *list = json_object_get(request->arguments, "symbols");
    if (!tv_request_time(request, "from", &asked->period.from_ns) ||
        !tv_request_time(request, "to", &asked->period.to_ns))
        return false;
    asked->count = json_array_size(list);
    if (asked->count == 0 || asked->count > TV_PANEL_SYMBOLS_MAX)
        return TV_FAIL(&request->error, TV_ERR_INVALID,
                       "this command is for a cluster's daemons: use risk, with replay");
    if (!(asked->symbols = calloc(asked->count, sizeof *asked->symbols)))
        return TV_FAIL_MEMORY(&request->error);
    for (size_t i = 0; i < asked->count; i++) {
        const char *symbol = json_string_value(json_array_get(list, i));
        asked->symbols[i].symbol = symbol ? symbol : "";
    }
    /* While the store is in trouble, what it has is better than no answer. */
    return tv_request_run(request, tv_core_can_commit(request->core) ? TV_DURABLY : TV_AT_ONCE,
                          flush, on_flushed);
}

const tv_command tv_panel_moves_command = {TV_PANEL_MOVES_COMMAND, start,
                                           .state_size = sizeof(query)};
