/* history, of a named portfolio: a row a trading day. */
#include "daemon/control/request.h"

#include "daemon/config/portfolios.h"
#include "daemon/control/portfolio_record.h"

typedef struct {
    tv_stored_record stored;
    int64_t from_ns, to_ns;
    uint64_t limit;
} query;

static void put_days(tv_bytes *out, const tv_book_record *record, const query *span) {
    size_t end = tv_book_record_day_count(record);
    while (end > 0 && tv_book_record_day(record, end - 1).time_ns > span->to_ns)
        end--;
    tv_open_array(out, "history");
    for (size_t i = end > span->limit ? end - span->limit : 0; i < end; i++) {
        const tv_book_day day = tv_book_record_day(record, i);
        if (day.time_ns < span->from_ns)
            continue;
        tv_open_object(out, NULL);
        tv_member_time(out, "time", day.time_ns);
        tv_member_number(out, "value", day.value);
        tv_member_number(out, "pnl", day.pnl);
        tv_member_number(out, "quantile_1d", day.quantile_1d);
        tv_member_count(out, "breaches", day.breaches);
        tv_close_object(out);
    }
    tv_close_array(out);
}

static void read_days(uv_work_t *work) {
    tv_request *request = work->data;
    query *span = (query *)request->state;
    tv_book_record *record = tv_stored_record_load(&span->stored, request->core, &request->error);
    if (record)
        put_days(&request->reply, record, span);
    tv_book_record_destroy(record);
    tv_bytes_free(&span->stored.saved);
}

static bool start(tv_request *request) {
    query *span = (query *)request->state;
    const char *name = "";
    *span = (query){.from_ns = INT64_MIN, INT64_MAX, UINT64_MAX};
    if (!tv_request_text(request, "portfolio", &name) ||
        !tv_config_find_portfolio(request->core->config, name, &request->error) ||
        !tv_request_time(request, "from", &span->from_ns) ||
        !tv_request_time(request, "to", &span->to_ns) ||
        !tv_request_count(request, "limit", &span->limit))
        return false;
    tv_member_text(&request->reply, "portfolio", name);
    tv_stored_record_find(&span->stored, request->core, name);
    tv_request_finish_with(request, read_days);
    return true;
}

/* It is asked for as "history". Under that name a cluster would look for one symbol's owner. */
const tv_command tv_portfolio_history_command = {"portfolio_history", start,
                                                 .state_size = sizeof(query)};
