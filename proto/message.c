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

static const tv_node *field_in(const tv_node *object, tv_field_id id) {
    return object ? tv_node_member(object, tv_field_name(id), strlen(tv_field_name(id))) : NULL;
}

static bool decode_object(tv_decoding *job, const tv_node *object) {
    if (object->kind != TV_NODE_OBJECT)
        return add_malformed(job, "a tick must be a JSON object");
    tv_field_value fields[TV_FIELD_ID_COUNT];
    char spare[TV_FIELD_ID_COUNT][TV_NUMBER_SIZE];
    const tv_node *bar = field_in(object, TV_FIELD_BAR);
    for (tv_field_id id = 0; id < TV_FIELD_ID_COUNT; id++)
        fields[id] =
            tv_field_from_node(field_in(id < TV_FIELD_IN_BAR ? object : bar, id), spare[id]);
    if (!tv_node_is(bar, TV_NODE_OBJECT))
        fields[TV_FIELD_BAR].kind = TV_VALUE_ABSENT;
    return tv_decoding_add_fields(job, fields);
}

static bool decode_value(tv_decoding *job, const tv_node *value) {
    return job->options.mapping ? tv_decode_mapped(job, value) : decode_object(job, value);
}

static bool takes_array_whole(const tv_decoding *job) {
    return job->options.mapping && tv_mapping_enters_by_position(job->options.mapping);
}

static bool decode_root(tv_decoding *job, const tv_node *root) {
    if (!tv_node_is_container(root))
        return TV_FAIL(job->error, TV_ERR_INVALID,
                       "a payload must be a JSON object, or an array of them");
    if (root->kind == TV_NODE_OBJECT || takes_array_whole(job))
        return decode_value(job, root);
    for (const tv_node *element = NULL; (element = tv_node_next(root, element));)
        if (!decode_value(job, element))
            return false;
    return true;
}

static const tv_node *index_text(const tv_decoding *job, tv_json_index *index, const char *at,
                                 const char *end) {
    const size_t size = (size_t)(end - at), depth = job->options.max_depth;
    return job->options.no_fast_path
               ? tv_json_index_tree(index, tv_json_load(at, size, depth, job->error), job->error)
               : tv_json_index_text(index, at, size, depth, job->error);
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
    tv_json_index index;
    const tv_node *root = index_text(job, &index, at, end);
    const bool done = root && decode_root(job, root);
    tv_json_index_free(&index);
    return done;
}

/* Decodes one element of an array and moves `next` to what follows it. Each is indexed by
 * itself, so that a broken one costs only itself, and a long array never becomes one large index.
 */
static bool decode_element(tv_decoding *job, const char **next, const char *end) {
    const char *at = tv_json_skip_space(*next, end);
    tv_field_value fields[TV_FIELD_ID_COUNT];
    *next = scan_flat(job, at, end, fields);
    if (*next && *next < end && (**next == ',' || **next == ']'))
        return tv_decoding_add_fields(job, fields);
    *next = tv_json_element_end(at, end);
    tv_json_index index;
    const tv_node *value = index_text(job, &index, at, *next);
    const bool done = value && decode_value(job, value);
    tv_json_index_free(&index);
    if (value)
        return done;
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
    if (job->options.indexed)
        return decode_root(job, job->options.indexed);
    if (!job->message->payload_size)
        return TV_FAIL(job->error, TV_ERR_INVALID, "not valid JSON: the message is empty");
    const char *at = job->message->payload;
    const char *end = at + job->message->payload_size;
    while (end > at && (!end[-1] || tv_json_is_space(end[-1]))) /* C senders include the NUL */
        end--;
    at = tv_json_skip_space(at, end);
    if (at < end && *at == '[' && !takes_array_whole(job))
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
