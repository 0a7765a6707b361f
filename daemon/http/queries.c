/* The JSON routes. Most are control commands, with the query's parameters as their arguments. */
#include "daemon/control/commands.h"
#include "daemon/http/response.h"
#include "daemon/store/reader.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/base/words.h"
#include "proto/json_load.h"
#include "proto/message.h"

#include <stdlib.h>
#include <string.h>

enum { TRAIL_POINTS = 30, TRAIL_POINTS_MAX = 100 };
enum { WARMING_UPDATES = 30 }; /* these show the prior more than the market */

enum MHD_Result tv_http_ask(tv_exchange *exchange, const char *command, const char *flag,
                            tv_reply_fn *reply, void *context) {
    static const char *const names[] = {
        "symbol",  "match",   "after",     "limit",     "from",        "to",       "interval",
        "symbols", "horizon", "positions", "portfolio", "sort",        "currency", "rate",
        "shock",   "replay",  "add",       "benchmark", "vol_response"};
    tv_bytes request = {0};
    tv_open_object(&request, NULL);
    tv_member_text(&request, "command", command);
    if (flag)
        tv_member_flag(&request, flag, true);
    for (size_t i = 0; i < TV_COUNT(names); i++) {
        const char *value = tv_request_parameter(exchange, names[i]);
        if (value)
            tv_member_text(&request, names[i], value);
    }
    tv_close_object(&request);
    if (request.failed)
        reply(context, "", 0, &(tv_error){TV_ERR_MEMORY, "out of memory"});
    else
        tv_command_run(exchange->http->core, (const char *)request.data, request.size, reply,
                       context);
    tv_bytes_free(&request);
    return tv_respond_later(exchange);
}

static void pass_on(void *context, const char *json, size_t size, const tv_error *error) {
    tv_exchange *exchange = context;
    tv_put_raw(&exchange->body, json, size);
    tv_exchange_answer(exchange, error);
}

enum MHD_Result tv_http_command(tv_exchange *exchange, const char *command) {
    return tv_http_ask(exchange, command, tv_request_switch(exchange, "brief") ? "brief" : NULL,
                       pass_on, exchange);
}

/* Trails: `list` names the symbols, and then the thread pool reads their history. */
typedef struct {
    uv_work_t work;
    tv_exchange *exchange;
    uint64_t points;
    tv_bytes listing;
    tv_error error;
} trails;

static void put_vol(void *context, const tv_history_row *row) {
    if (row->point.seq < WARMING_UPDATES)
        return;
    tv_member_name(context, NULL);
    tv_put_format(context, "%.4g", row->point.vol);
}

static void read_trails(uv_work_t *work) {
    trails *job = work->data;
    tv_bytes *out = &job->exchange->body;
    json_t *listing = tv_json_load((const char *)job->listing.data, job->listing.size,
                                   TV_DEFAULT_MAX_DEPTH, &job->error);
    const json_t *rows = json_object_get(listing, "symbols");
    tv_store_reader *reader =
        listing ? tv_store_reader_open(tv_store_path(job->exchange->http->core->store), &job->error)
                : NULL;
    tv_open_object(out, NULL);
    tv_member_flag(out, "ok", true);
    tv_open_array(out, "trails");
    for (size_t i = 0; job->error.code == TV_OK && i < json_array_size(rows); i++) {
        const tv_history_query query = {tv_json_text(json_array_get(rows, i), "symbol"), INT64_MIN,
                                        INT64_MAX, job->points, 0};
        tv_open_object(out, NULL);
        tv_member_text(out, "symbol", query.symbol);
        tv_open_array(out, "vol");
        tv_store_each_point(reader, &query, put_vol, out, &job->error);
        tv_close_array(out);
        tv_close_object(out);
    }
    tv_close_array(out);
    tv_close_object(out);
    tv_store_reader_close(reader);
    json_decref(listing);
}

static void finish_trails(uv_work_t *work, int status) {
    (void)status;
    trails *job = work->data;
    job->exchange->http->core->pending_work--;
    tv_exchange_answer(job->exchange, job->error.code == TV_OK ? NULL : &job->error);
    tv_bytes_free(&job->listing);
    free(job);
}

static void on_listed(void *context, const char *json, size_t size, const tv_error *error) {
    trails *job = context;
    tv_core *core = job->exchange->http->core;
    core->pending_work++;
    tv_put_raw(&job->listing, json, size);
    if (error)
        job->error = *error;
    else if (job->listing.failed)
        tv_error_set(&job->error, TV_ERR_MEMORY, "out of memory");
    if (job->error.code == TV_OK)
        uv_queue_work(&core->loop.uv, &job->work, read_trails, finish_trails);
    else
        finish_trails(&job->work, 0);
}

enum MHD_Result tv_http_trails(tv_exchange *exchange) {
    const char *text = tv_request_parameter(exchange, "points");
    uint64_t points = TRAIL_POINTS;
    if (text && !(tv_parse_count(text, &points) && points >= 1 && points <= TRAIL_POINTS_MAX))
        return tv_respond_failure(exchange, MHD_HTTP_BAD_REQUEST, "points must be from 1 to 100");
    trails *job = calloc(1, sizeof *job);
    if (!job)
        return MHD_NO;
    job->work.data = job;
    job->exchange = exchange;
    job->points = points;
    return tv_http_ask(exchange, "list", "brief", on_listed, job);
}
