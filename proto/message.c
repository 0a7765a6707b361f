#include "proto/message.h"

#include "proto/base/array.h"
#include "proto/decoding.h"
#include "proto/json_load.h"
#include "proto/json_scan.h"

#include <string.h>
#include <strings.h>

enum { BAR_DEPTH = 2 }; /* the deepest that the fast path goes */

static bool starts_payload(const char *at, const char *end) {
    return at < end && (*at == '{' || *at == '[' || tv_is_batch(at, (size_t)(end - at)));
}

tv_message tv_message_split(const void *frame, size_t size) {
    const char *text = size ? frame : "", *end = text + size;
    if (!starts_payload(tv_json_skip_space(text, end), end))
        for (const char *at = text; at < end; at++) /* a topic may itself hold spaces */
            if (*at == ' ' && starts_payload(at + 1, end))
                return (tv_message){text, at + 1, (size_t)(at - text), (size_t)(end - at - 1)};
    return (tv_message){"", text, 0, size};
}

static bool add_malformed(tv_decoding *job, const char *reason) {
    tv_decoded_tick *out = tv_decoding_add(job);
    if (out)
        tv_refuse_tick(out, TV_MALFORMED, reason);
    return out != NULL;
}

static bool decode_object(tv_decoding *job, const json_t *object) {
    if (!json_is_object(object))
        return add_malformed(job, "a tick must be a JSON object");
    tv_field_value fields[TV_FIELD_ID_COUNT];
    char spare[TV_FIELD_ID_COUNT][TV_NUMBER_SIZE];
    const json_t *bar = json_object_get(object, tv_field_name(TV_FIELD_BAR));
    for (tv_field_id id = 0; id < TV_FIELD_ID_COUNT; id++)
        fields[id] = tv_field_from_json(
            json_object_get(id < TV_FIELD_IN_BAR ? object : bar, tv_field_name(id)), spare[id]);
    if (!json_is_object(bar))
        fields[TV_FIELD_BAR].kind = TV_VALUE_ABSENT;
    return tv_decoding_add_fields(job, fields);
}

/* Takes the reference to `value`. */
static bool decode_value(tv_decoding *job, json_t *value) {
    const bool done =
        job->options.mapping ? tv_decode_mapped(job, value) : decode_object(job, value);
    json_decref(value);
    return done;
}

/* Just past a flat tick and any space after it; NULL if the fast path does not apply. */
static const char *scan_flat(const tv_decoding *job, const char *at, const char *end,
                             tv_field_value *fields) {
    if (job->options.mapping || job->options.no_fast_path || job->options.max_depth < BAR_DEPTH)
        return NULL;
    at = tv_json_scan_flat(at, end, fields);
    return at ? tv_json_skip_space(at, end) : NULL;
}

static bool decode_single(tv_decoding *job, const char *at, const char *end) {
    tv_field_value fields[TV_FIELD_ID_COUNT];
    if (scan_flat(job, at, end, fields) == end)
        return tv_decoding_add_fields(job, fields);
    json_t *value = tv_json_load(at, (size_t)(end - at), job->options.max_depth, job->error);
    if (value && !json_is_object(value) && !json_is_array(value)) {
        json_decref(value);
        return TV_FAIL(job->error, TV_ERR_INVALID,
                       "a payload must be a JSON object, or an array of them");
    }
    return value && decode_value(job, value);
}

/* Decodes one element of an array and moves `next` to what follows it. Each goes to jansson by
 * itself, so that a broken one costs only itself, and a long array never becomes one large tree. */
static bool decode_element(tv_decoding *job, const char **next, const char *end) {
    const char *at = tv_json_skip_space(*next, end);
    tv_field_value fields[TV_FIELD_ID_COUNT];
    *next = scan_flat(job, at, end, fields);
    if (*next && *next < end && (**next == ',' || **next == ']'))
        return tv_decoding_add_fields(job, fields);
    *next = tv_json_element_end(at, end);
    json_t *value = tv_json_load(at, (size_t)(*next - at), job->options.max_depth, job->error);
    if (value)
        return decode_value(job, value);
    if (job->error->code == TV_ERR_LIMIT)
        return add_malformed(job, "JSON is nested too deeply: flatten it, or raise limits.depth");
    return job->error->code != TV_ERR_MEMORY && add_malformed(job, "not valid JSON");
}

static bool decode_array(tv_decoding *job, const char *at, const char *end) {
    const char *first = tv_json_skip_space(at + 1, end);
    if (first < end && *first == ']' && first + 1 == end)
        return true;
    do {
        at++;
        if (!decode_element(job, &at, end))
            return false;
    } while (at < end && *at == ',');
    if (at == end)
        return TV_FAIL(job->error, TV_ERR_INVALID, "not valid JSON: the array is never closed");
    return at + 1 == end ||
           TV_FAIL(job->error, TV_ERR_INVALID, "not valid JSON: something follows the array");
}

static bool decode_json(tv_decoding *job) {
    if (!job->message->payload_size)
        return TV_FAIL(job->error, TV_ERR_INVALID, "not valid JSON: the message is empty");
    const char *at = job->message->payload;
    const char *end = at + job->message->payload_size;
    while (end > at && (!end[-1] || tv_json_is_space(end[-1]))) /* C senders include the NUL */
        end--;
    at = tv_json_skip_space(at, end);
    const tv_mapping *mapping = job->options.mapping;
    if (at < end && *at == '[' && !(mapping && tv_mapping_enters_by_position(mapping)))
        return decode_array(job, at, end);
    return decode_single(job, at, end);
}

/* Whether some member has one of the names that others give to a time. */
static bool has_other_time(const tv_message *message) {
    const char *end = message->payload + message->payload_size;
    for (const char *at = message->payload, *close; (at = memchr(at, '"', (size_t)(end - at)));
         at = close + 1) {
        if (!(close = memchr(at + 1, '"', (size_t)(end - at - 1))))
            break;
        const char *next = tv_json_skip_space(close + 1, end);
        static const char *const names[] = {"timestamp", "datetime", "date", "ts", "t"};
        for (size_t i = 0; next < end && *next == ':' && i < TV_COUNT(names); i++)
            if ((size_t)(close - at - 1) == strlen(names[i]) &&
                strncasecmp(at + 1, names[i], strlen(names[i])) == 0)
                return true;
    }
    return false;
}

bool tv_message_decode(const tv_message *message, const tv_decode_options *options,
                       int64_t arrival_ns, tv_tick_list *list, tv_error *error) {
    tv_error failure;
    tv_decoding job = {message, *options, arrival_ns, list, &failure, 0};
    if (!job.options.max_batch)
        job.options.max_batch = TV_DEFAULT_MAX_BATCH;
    if (!job.options.max_depth)
        job.options.max_depth = TV_DEFAULT_MAX_DEPTH;
    list->count = list->off_market = list->time_ignored = 0;
    if (tv_is_batch(message->payload, message->payload_size) ? tv_decode_batch(&job)
                                                             : decode_json(&job)) {
        list->time_ignored = job.untimed && has_other_time(message) ? job.untimed : 0;
        return true;
    }
    list->count = 0;
    if (error)
        *error = failure;
    return false;
}
