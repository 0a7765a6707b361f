/* history: waits for the symbol's newest points to reach the store, then reads on the pool. */
#include "daemon/control/request.h"

#include "daemon/core/health.h"
#include "daemon/store/reader.h"

enum { POINTS_MAX = 1000000 }; /* in one reply */

static void put_point(void *context, const tv_history_row *row) {
    tv_bytes *out = context;
    tv_open_object(out, NULL);
    tv_put_history_members(out, &row->point);
    tv_close_object(out);
}

static void read_points(uv_work_t *work) {
    tv_request *request = work->data;
    tv_member_text(&request->reply, "symbol", request->symbol);
    tv_open_array(&request->reply, "history");
    tv_store_reader *reader =
        tv_store_reader_open(tv_store_path(request->core->store), &request->error);
    if (reader)
        tv_store_each_point(reader, (tv_history_query *)request->state, put_point, &request->reply,
                            &request->error);
    tv_store_reader_close(reader);
    tv_close_array(&request->reply);
}

static bool flush_symbol(tv_task *task, tv_shard *shard) {
    tv_entry *entry = tv_request_entry(TV_REQUEST(task), shard);
    if (entry)
        tv_shard_flush_history(shard, entry);
    return true;
}

static void on_flushed(tv_task *task) {
    tv_request_finish_with(TV_REQUEST(task), read_points);
}

static bool start_history(tv_request *request) {
    tv_history_query *query = (tv_history_query *)request->state;
    *query = (tv_history_query){request->symbol, INT64_MIN, INT64_MAX, POINTS_MAX, 0};
    if (!tv_request_time(request, "from", &query->from_ns) ||
        !tv_request_time(request, "to", &query->to_ns) ||
        !tv_request_duration(request, "interval", &query->interval_ns) ||
        !tv_request_count(request, "limit", &query->limit))
        return false;
    if (query->limit > POINTS_MAX)
        query->limit = POINTS_MAX;
    /* While the store is in trouble, what it has is better than no answer. */
    return tv_request_run(request, tv_core_can_commit(request->core) ? TV_DURABLY : TV_AT_ONCE,
                          flush_symbol, on_flushed);
}

const tv_command tv_history_command = {"history", start_history, sizeof(tv_history_query),
                                       .needs_symbol = true};
