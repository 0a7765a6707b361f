/* A file of events: any bytes give rows that make sense, or a reason. */
#include "proto/table/events_file.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

static void check(const tv_event_row *row) {
    assert(isfinite(row->value) && row->value >= 0 && row->time_ns % 1000 == 0);
    assert(row->type != TV_NEWS || (row->name[0] && row->value < 1));
    assert((row->type != TV_SPLIT && row->type != TV_DIVIDEND) || row->value > 0);
    assert(row->when == TV_WHEN_EXACT || row->time_ns % INT64_C(86400000000000) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    tv_events *events = tv_events_create();
    tv_bytes remarks = {0};
    tv_error error = {0};
    const bool ok = tv_events_read_bytes(events, data, size, "input", &remarks, &error) &&
                    tv_events_seal(events, &error);
    assert(ok || error.message[0]);
    for (size_t i = 0; ok && i < tv_events_list_count(events); i++)
        for (size_t j = 0; j < tv_events_list_at(events, i)->count; j++)
            check(&tv_events_list_at(events, i)->rows[j]);
    tv_bytes_free(&remarks);
    tv_events_release(events);
    return 0;
}
