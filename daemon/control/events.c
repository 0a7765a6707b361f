/* events: the rows of the events files that apply to one symbol. */
#include "daemon/control/request.h"

#include "daemon/estimator/settings.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_LIMIT = 10000 };

/* The table is immutable, so the shard only names it, and the thread pool reads it. */
typedef struct {
    const tv_events *events;
    int64_t from_ns, to_ns;
    uint64_t limit;
} query;

static int by_time(const void *a, const void *b) {
    const tv_event_row *first = a, *second = b;
    return first->time_ns != second->time_ns ? (first->time_ns < second->time_ns ? -1 : 1)
                                             : strcmp(first->name, second->name);
}

static void put_row(tv_bytes *out, const tv_event_row *row) {
    static const char *const names[] = {[TV_SPLIT] = "split",
                                        [TV_DIVIDEND] = "dividend",
                                        [TV_ROLL] = "roll",
                                        [TV_REAL_MOVE] = "move"};
    tv_open_object(out, NULL);
    tv_member_text(out, "event", row->type == TV_NEWS ? row->name : names[row->type]);
    tv_member_time(out, "time", row->time_ns);
    if (row->when != TV_WHEN_EXACT)
        tv_member_text(out, "when", tv_event_when_name(row->when));
    if (row->value != 0)
        tv_member_number(out, "value", row->value);
    tv_close_object(out);
}

static void put_rows(uv_work_t *work) {
    tv_request *request = TV_OWNER(work, tv_request, work);
    const query *wanted = (const query *)request->state;
    tv_event_match match = tv_events_match(wanted->events, request->symbol);
    tv_bytes found = {0};
    for (const tv_event_list *list; (list = tv_events_next_list(wanted->events, &match));)
        for (const tv_event_row *row = list->rows; row < list->rows + list->count; row++)
            if (row->time_ns >= wanted->from_ns && row->time_ns <= wanted->to_ns)
                tv_put_raw(&found, row, sizeof *row);
    tv_events_release(wanted->events);
    const size_t count = found.size / sizeof(tv_event_row);
    if (count)
        qsort(found.data, count, sizeof(tv_event_row), by_time);
    request->reply.failed |= found.failed;
    tv_member_text(&request->reply, "symbol", request->symbol);
    tv_member_count(&request->reply, "total", count);
    tv_open_array(&request->reply, "events");
    for (size_t i = count > wanted->limit ? count - wanted->limit : 0; i < count; i++)
        put_row(&request->reply, (const tv_event_row *)(void *)found.data + i);
    tv_close_array(&request->reply);
    tv_bytes_free(&found);
}

static bool find_table(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    const tv_entry *entry = tv_request_entry(request, shard);
    if (entry)
        ((query *)request->state)->events =
            tv_events_retain(tv_settings_events(tv_instrument_settings(entry->instrument)));
    return true;
}

static void on_found(tv_task *task) {
    tv_request_finish_with(TV_REQUEST(task), put_rows);
}

static bool start(tv_request *request) {
    query *wanted = (query *)request->state;
    *wanted = (query){.from_ns = INT64_MIN, .to_ns = INT64_MAX, .limit = DEFAULT_LIMIT};
    return tv_request_time(request, "from", &wanted->from_ns) &&
           tv_request_time(request, "to", &wanted->to_ns) &&
           tv_request_count(request, "limit", &wanted->limit) &&
           tv_request_run(request, TV_AT_ONCE, find_table, on_found);
}

const tv_command tv_events_command = {"events", start, .state_size = sizeof(query),
                                      .needs_symbol = true};
