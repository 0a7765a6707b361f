/* One symbol's events, for a chart. */
#include "client/cli/frame/report.h"
#include "client/python/native/call.h"
#include "proto/base/json.h"
#include "proto/table/events_file.h"

static void put_rows(tv_bytes *out, const tv_events *events, const char *symbol) {
    static const char *const actions[] = {[TV_SPLIT] = "split",
                                          [TV_DIVIDEND] = "dividend",
                                          [TV_ROLL] = "roll",
                                          [TV_REAL_MOVE] = "move"};
    tv_event_match match = tv_events_match(events, symbol);
    tv_open_array(out, NULL);
    for (const tv_event_list *list; (list = tv_events_next_list(events, &match));)
        for (const tv_event_row *row = list->rows; row < list->rows + list->count; row++) {
            tv_open_object(out, NULL);
            tv_member_time(out, "time", row->time_ns);
            tv_member_text(out, "event", row->type == TV_NEWS ? row->name : actions[row->type]);
            tv_close_object(out);
        }
    tv_close_array(out);
}

int tv_py_list_events(tv_py_call *call, const char *name, const char *contents, size_t size,
                      const char *symbol) {
    tv_py_enter(call);
    tv_error error;
    tv_events *events = tv_events_create();
    const bool ok = (events || TV_FAIL_MEMORY(&error)) &&
                    tv_events_read_bytes(events, contents, size, name, NULL, &error) &&
                    tv_events_seal(events, &error);
    if (ok)
        put_rows(&call->host.output, events, symbol);
    tv_events_release(events);
    return tv_py_leave(call, ok ? CLI_SUCCESS : cli_fail("%s", error.message));
}
