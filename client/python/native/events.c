/* One symbol's events, for a chart, and those that are no symbol's. */
#include "client/cli/events.h"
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

/* NULL once the failure is reported. */
static tv_events *read_events(const char *name, const char *contents, size_t size) {
    tv_error error;
    tv_events *events = tv_events_create();
    if ((events || TV_FAIL_MEMORY(&error)) &&
        tv_events_read_bytes(events, contents, size, name, NULL, &error) &&
        tv_events_seal(events, &error))
        return events;
    tv_events_release(events);
    cli_fail("%s", error.message);
    return NULL;
}

int tv_py_list_events(tv_py_call *call, const char *name, const char *contents, size_t size,
                      const char *symbol) {
    tv_py_enter(call);
    tv_events *events = read_events(name, contents, size);
    if (!events)
        return tv_py_leave(call, CLI_FAILURE);
    put_rows(&call->host.output, events, symbol);
    tv_events_release(events);
    return tv_py_leave(call, CLI_SUCCESS);
}

int tv_py_warn_of_unmatched(tv_py_call *call, const char *name, const char *contents, size_t size,
                            int count, char **symbols) {
    tv_py_enter(call);
    tv_events *events = read_events(name, contents, size);
    if (!events)
        return tv_py_leave(call, CLI_FAILURE);
    cli_notes notes = {0};
    for (int i = 0; i < count; i++)
        cli_notes_match(&notes, events, symbols[i]);
    cli_notes_finish(&notes);
    tv_events_release(events);
    return tv_py_leave(call, CLI_SUCCESS);
}
