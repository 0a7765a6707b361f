#include "proto/decoding.h"

#include <stdlib.h>
#include <string.h>

tv_decoded_tick *tv_decoding_add(tv_decoding *job) {
    if (job->list->count == job->options.max_batch) {
        tv_error_set(job->error, TV_ERR_LIMIT,
                     "more than %zu ticks in one message: split it, or raise limits.batch",
                     job->options.max_batch);
        return NULL;
    }
    tv_decoded_tick *out = tv_tick_list_add(job->list);
    if (out)
        memset(out, 0, offsetof(tv_decoded_tick, symbol) + 1);
    else
        tv_error_set(job->error, TV_ERR_MEMORY, "out of memory");
    return out;
}

bool tv_decoding_add_fields(tv_decoding *job, const tv_field_value fields[TV_FIELD_ID_COUNT]) {
    tv_decoded_tick *out = tv_decoding_add(job);
    if (out)
        tv_tick_from_fields(fields, &job->options, job->arrival_ns, out);
    job->untimed += out && out->verdict == TV_ACCEPTED && !fields[TV_FIELD_TIME].kind;
    return out != NULL;
}
