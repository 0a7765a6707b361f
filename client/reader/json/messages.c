#include "client/reader/json/messages.h"

#include "client/reader/json/document.h"
#include "client/reader/json/exchanges.h"
#include "client/reader/json/keys.h"
#include "proto/json_load.h"
#include "proto/message.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* After so many messages and no tick, a live feed is probably not understood. */
enum { PASSED_OVER_MAX = 50, TICKS_MAX = 1 << 24 };

struct tv_messages {
    tv_context *context;
    tv_lines *lines;
    tv_document document;
    tv_mapping *mapping; /* the user's, or one made from the keys */
    tv_mapping *dialect_mappings[TV_DIALECTS_MAX];
    bool any_tick, any_exchange, said_passed_over;
    uint64_t passed_over;
    tv_excerpt last_passed;

    /* The present message. */
    tv_line line;
    tv_tick_list list;
    size_t given;
    const tv_dialect *dialect;
    bool snapshot, backwards, local;
};

/* Stands for the time of arrival until the tick leaves. No real time is an odd nanosecond. */
static const int64_t NO_TIME = 1;

tv_messages *tv_messages_create(tv_context *context, tv_lines *lines, tv_error *error) {
    tv_messages *messages = calloc(1, sizeof *messages);
    if (!messages) {
        tv_read_out_of_memory(error);
        return NULL;
    }
    messages->context = context;
    messages->lines = lines;
    tv_lines_ignore_quotes(lines);
    const char *map = context->choices.text.map;
    if (map && !(messages->mapping = tv_mapping_parse(map, error))) {
        free(messages);
        return NULL;
    }
    tv_bytes_clear(&context->layout);
    return messages;
}

void tv_messages_destroy(tv_messages *messages) {
    if (!messages)
        return;
    tv_mapping_destroy(messages->mapping);
    for (size_t i = 0; i < TV_DIALECTS_MAX; i++)
        tv_mapping_destroy(messages->dialect_mappings[i]);
    tv_bytes_free(&messages->document.text);
    tv_tick_list_free(&messages->list);
    free(messages);
}

static bool decode(tv_messages *messages, const tv_mapping *mapping, tv_error *error) {
    const tv_context *context = messages->context;
    const tv_message message = {.payload = messages->line.text.at,
                                .payload_size = messages->line.text.size};
    const tv_decode_options options = {.max_batch = TICKS_MAX,
                                       .time_unit = context->choices.time_unit,
                                       .mapping = mapping,
                                       .default_symbol = context->symbols.names[context->unnamed]};
    return tv_message_decode(&message, &options, NO_TIME, &messages->list, error);
}

/* Whether the message has decoded as a tick of ours that names its own symbol. */
static bool is_plainly_ours(const tv_messages *messages) {
    const tv_context *context = messages->context;
    const tv_decoded_tick *first = messages->list.ticks;
    if (!messages->list.count || !first->symbol_length)
        return false;
    const tv_span text = messages->line.text;
    const bool named =
        strcmp(first->symbol, context->symbols.names[context->unnamed]) != 0 ||
        (first->verdict == TV_ACCEPTED && memmem(text.at, text.size, "\"symbol\"", 8));
    return named && (messages->any_tick || first->tick.time_ns != NO_TIME) &&
           (first->verdict == TV_ACCEPTED || (messages->any_tick && !messages->any_exchange));
}

/* The fills of one order share a time, and only their ids tell their order. */
static bool is_later(const tv_tick *a, const tv_tick *b) {
    if (a->time_ns != b->time_ns)
        return a->time_ns > b->time_ns;
    return a->has_seq && b->has_seq && a->seq > b->seq;
}

static bool decode_dialect(tv_messages *messages, size_t number, tv_error *error) {
    tv_mapping **mapping = &messages->dialect_mappings[number];
    messages->list.count = 0;
    if (!messages->dialect->mapping)
        return true;
    if ((!*mapping && !(*mapping = tv_mapping_parse(messages->dialect->mapping, error))) ||
        !decode(messages, *mapping, error))
        return false;
    const tv_tick_list *list = &messages->list;
    messages->any_exchange |= list->count > 0;
    messages->backwards =
        list->count > 1 && is_later(&list->ticks[0].tick, &list->ticks[list->count - 1].tick);
    return true;
}

static bool decode_by_keys(tv_messages *messages, json_t *root, tv_error *error) {
    tv_bytes text = {0};
    bool decoded = true;
    if (tv_mapping_from_keys(root, &text)) {
        messages->mapping = tv_mapping_parse((const char *)text.data, error);
        decoded = messages->mapping && decode(messages, messages->mapping, error);
        tv_put_format(&messages->context->layout, "JSON, as if with --map '%s'",
                      (const char *)text.data);
    }
    tv_bytes_free(&text);
    return decoded;
}

/* Fills the list from the present line. */
static bool decode_line(tv_messages *messages, tv_error *error) {
    messages->given = 0;
    messages->dialect = NULL;
    messages->snapshot = messages->backwards = false;
    if (!decode(messages, messages->mapping, error))
        return false;
    if (messages->mapping || is_plainly_ours(messages))
        return true;
    json_t *root =
        tv_json_load(messages->line.text.at, messages->line.text.size, TV_DEFAULT_MAX_DEPTH, error);
    if (!root)
        return false;
    size_t number;
    bool decoded = true;
    const bool named_tick = messages->list.count && messages->list.ticks->verdict == TV_ACCEPTED &&
                            json_object_get(root, "symbol");
    messages->dialect = named_tick ? NULL : tv_dialect_of(root, &number);
    if (messages->dialect) {
        messages->snapshot = tv_is_snapshot(root);
        decoded = decode_dialect(messages, number, error);
    } else if (messages->any_exchange && !named_tick) {
        messages->list.count = 0;
    } else if (!messages->any_tick) {
        decoded = decode_by_keys(messages, root, error);
    }
    json_decref(root);
    return decoded;
}

/* Whether the first tick's time was spelled without a zone. The decoder took that as UTC. */
static bool has_local_time(const tv_messages *messages) {
    const int64_t first_s = messages->list.ticks[0].tick.time_ns / TV_NS_PER_S;
    tv_span rest = messages->line.text;
    for (const char *mark; (mark = memchr(rest.at, '"', rest.size));) {
        const tv_span piece = {rest.at, (size_t)(mark - rest.at)};
        tv_date date;
        int64_t days;
        if (tv_date_scan(piece, &date) && tv_date_days(&date, TV_ORDER_UNKNOWN, 0, &days) &&
            llabs(days * 86400 + date.clock.second - first_s) <= 1)
            return date.clock.zone == TV_ZONE_NONE;
        rest = tv_span_after(rest, piece.size + 1);
    }
    return false;
}

static void say_passed_over(tv_messages *messages) {
    if (messages->any_tick || messages->said_passed_over || !messages->passed_over)
        return;
    messages->said_passed_over = true;
    tv_remark(messages->context,
              "no trade or quote in %llu messages, such as %s; for another feed, say where its "
              "fields are with --map",
              (unsigned long long)messages->passed_over, messages->last_passed.text);
}

/* TICK when the list has something to give. */
static tv_read_status refill(tv_messages *messages, int timeout_ms, tv_error *error) {
    while (messages->given == messages->list.count) {
        const tv_flow flow = tv_document_next(&messages->document, messages->lines, &messages->line,
                                              timeout_ms, error);
        if (flow == TV_FLOW_END)
            say_passed_over(messages);
        if (flow != TV_FLOW_DATA)
            return tv_status_of_flow(flow);
        if (!decode_line(messages, error)) {
            messages->list.count = 0;
            return error->code == TV_ERR_MEMORY
                       ? TV_READ_FAILED
                       : tv_context_refuse(messages->context, "not valid JSON",
                                           messages->line.text);
        }
        if (messages->list.count) {
            messages->local = messages->context->choices.zone && has_local_time(messages);
            break;
        }
        messages->last_passed = tv_span_excerpt(messages->line.text);
        if (++messages->passed_over == PASSED_OVER_MAX)
            say_passed_over(messages);
    }
    return TV_READ_TICK;
}

/* An exchange's id names a trade wherever it comes again. Without one, only the same message is
 * known for a replay. */
static void take_fingerprint(const tv_messages *messages, tv_record *record) {
    tv_tick *tick = &record->tick;
    const int64_t parts[] = {tick->kind, tick->has_seq ? tick->seq : (int64_t)messages->given,
                             tick->time_ns};
    const uint64_t message = tick->has_seq ? 0 : tv_span_hash(messages->line.text, 0);
    record->fingerprint = tv_span_hash((tv_span){(const char *)parts, sizeof parts}, message) | 1;
    record->snapshot = messages->snapshot;
    tick->has_seq = false;
}

static void describe(tv_messages *messages) {
    tv_bytes *layout = &messages->context->layout;
    messages->any_tick = true;
    if (messages->dialect)
        tv_put_format(layout, "%s's trades and quotes", messages->dialect->exchange);
    else if (!layout->size)
        tv_put_format(layout, "JSON ticks%s", messages->mapping ? ", through --map" : "");
}

tv_read_status tv_messages_next(tv_messages *messages, tv_record *record, int timeout_ms,
                                tv_error *error) {
    const tv_read_status status = refill(messages, timeout_ms, error);
    *record = (tv_record){.line = messages->line.number};
    if (status != TV_READ_TICK)
        return status;
    const size_t place = messages->given++;
    const tv_decoded_tick *decoded =
        &messages->list.ticks[messages->backwards ? messages->list.count - 1 - place : place];
    tv_context *context = messages->context;
    if (decoded->verdict != TV_ACCEPTED) {
        const bool one_sided_book = messages->dialect && decoded->tick.kind == TV_TICK_QUOTE &&
                                    strstr(decoded->reason, "missing");
        return one_sided_book ? TV_READ_MISSING
                              : tv_context_refuse(context, decoded->reason, messages->line.text);
    }
    if (!messages->any_tick)
        describe(messages);
    tv_tick *tick = &record->tick;
    *tick = decoded->tick;
    if (messages->dialect)
        take_fingerprint(messages, record);
    record->stamp = messages->local ? TV_STAMP_LOCAL : TV_STAMP_UTC;
    if (tick->time_ns == NO_TIME) {
        record->stamp = TV_STAMP_ARRIVAL;
        tv_time_round(tv_time_now_ns(), &tick->time_ns);
    }
    if (tick->kind == TV_TICK_RETURN)
        tick->change.log_return =
            tv_log_return(tick->change.log_return, context->choices.return_unit);
    return tv_context_name(context, (tv_span){decoded->symbol, decoded->symbol_length}, record,
                           error);
}
