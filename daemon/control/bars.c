/* bars: waits for the symbol's newest bar to reach the store, then reads on the pool. */
#include "daemon/control/request.h"

#include "daemon/store/reader.h"
#include "proto/encode.h"

enum { BARS_MAX = 200000 }; /* in one reply */

typedef struct {
    int64_t from_ns, to_ns;
    bool is_kept;
} query;

static void put_bars(tv_bytes *out, const char *symbol, const tv_bar_list *bars) {
    tv_member_text(out, "symbol", symbol);
    tv_open_array(out, "bars");
    for (size_t i = 0; i < tv_bar_count(bars) && i < BARS_MAX; i++) {
        tv_member_name(out, NULL);
        tv_encode_tick(out, symbol, &tv_bar_at(bars, i)->tick);
    }
    tv_close_array(out);
    if (tv_bar_count(bars) > BARS_MAX)
        tv_member_time(out, "next", tv_bar_at(bars, BARS_MAX)->first_ns);
}

static void read_bars(uv_work_t *work) {
    tv_request *request = work->data;
    const query *span = (query *)request->state;
    tv_bar_list bars = {0};
    tv_store_reader *reader =
        span->is_kept ? tv_store_reader_open(tv_store_path(request->core->store), &request->error)
                      : NULL;
    if (reader)
        tv_store_read_bars(reader, request->symbol, span->from_ns, span->to_ns, &bars,
                           &request->error);
    tv_store_reader_close(reader);
    put_bars(&request->reply, request->symbol, &bars);
    tv_bytes_free(&bars.bytes);
}

static bool flush(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    tv_entry *entry = tv_request_entry(request, shard);
    if (entry) {
        tv_shard_flush_history(shard, entry);
        ((query *)request->state)->is_kept = tv_instrument_keeping(entry->instrument)->is_kept;
    }
    return true;
}

static void on_flushed(tv_task *task) {
    tv_request_finish_with(TV_REQUEST(task), read_bars);
}

static bool start_bars(tv_request *request) {
    query *span = (query *)request->state;
    *span = (query){.from_ns = INT64_MIN, .to_ns = INT64_MAX};
    return tv_request_time(request, "from", &span->from_ns) &&
           tv_request_time(request, "to", &span->to_ns) &&
           tv_request_run(request, TV_DURABLY, flush, on_flushed);
}

const tv_command tv_bars_command = {"bars", start_bars, sizeof(query), .needs_symbol = true,
                                    .needs_store = true};
