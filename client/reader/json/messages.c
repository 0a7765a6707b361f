#include "client/reader/json/messages.h"

#include "client/reader/exchange/description.h"
#include "client/reader/exchange/stream.h"
#include "client/reader/json/document.h"
#include "client/reader/json/keys.h"
#include "client/reader/text/number.h"
#include "proto/base/array.h"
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
    tv_description *description;
    tv_recogniser *recogniser; /* made when it is first needed */
    tv_stream stream;
    bool any_tick, any_exchange, said_passed_over;
    uint64_t passed_over;
    tv_excerpt last_passed;

    /* The present message. */
    tv_line line;
    tv_tick_list list;
    size_t given;
    tv_recognition seen;
    uint64_t hash; /* 0 until it is needed */
    bool local;
};

/* Stands for the time of arrival until the tick leaves. No real time is an odd nanosecond. */
static const int64_t NO_TIME = 1;

static bool take_options(tv_messages *messages, const tv_reader_options *given, tv_error *error) {
    if (given->map && !(messages->mapping = tv_mapping_parse(given->map, error)))
        return TV_FAIL(error, error->code, "--map: %s", error->message);
    if (given->exchange && !(messages->description = tv_description_open(given->exchange, error)))
        return TV_FAIL(error, error->code, "--exchange: %s", error->message);
    return true;
}

tv_messages *tv_messages_create(tv_context *context, tv_lines *lines, tv_error *error) {
    tv_messages *messages = calloc(1, sizeof *messages);
    if (!messages) {
        tv_read_out_of_memory(error);
        return NULL;
    }
    messages->context = messages->stream.context = context;
    messages->lines = lines;
    tv_lines_ignore_quotes(lines);
    if (!take_options(messages, &context->choices.text, error)) {
        tv_messages_destroy(messages);
        return NULL;
    }
    /* What a named exchange sends beside its ticks is never taken for a tick of ours. */
    messages->any_exchange = messages->description != NULL;
    tv_bytes_clear(&context->layout);
    return messages;
}

void tv_messages_destroy(tv_messages *messages) {
    if (!messages)
        return;
    tv_mapping_destroy(messages->mapping);
    tv_recogniser_destroy(messages->recogniser);
    tv_description_close(messages->description);
    tv_stream_free(&messages->stream);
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

static json_t *load_line(const tv_messages *messages, tv_error *error) {
    const tv_span text = messages->line.text;
    return tv_json_load(text.at, text.size, TV_DEFAULT_MAX_DEPTH, error);
}

static bool make_recogniser(tv_messages *messages, tv_error *error) {
    const tv_description *description = messages->description;
    if (!messages->recogniser)
        messages->recogniser =
            tv_recogniser_create(description ? tv_description_exchange(description) : NULL, error);
    return messages->recogniser != NULL;
}

static bool decode_exchange(tv_messages *messages, tv_error *error) {
    if (!decode(messages, messages->seen.mapping, error))
        return false;
    messages->any_exchange |= messages->list.count > 0;
    return tv_order_oldest_first(&messages->list) || TV_FAIL_MEMORY(error);
}

/* For a message that has not plainly decoded, as ours or through the mapping. */
static bool decode_foreign(tv_messages *messages, json_t *root, tv_error *error) {
    tv_tick_list *list = &messages->list;
    const bool decoded = list->count && list->ticks->verdict == TV_ACCEPTED;
    const bool named_tick = decoded && !messages->description && json_object_get(root, "symbol");
    if (!messages->mapping && !named_tick)
        messages->seen = tv_recognise(messages->recogniser, root);
    if (messages->seen.kind == TV_MESSAGE_TICKS && !decode_exchange(messages, error))
        return false;
    if (messages->seen.kind == TV_MESSAGE_TICKS && list->count)
        return true;
    if (!decoded && tv_is_exchange_error(messages->recogniser, root)) {
        tv_stream_note_error(&messages->stream, messages->line);
        list->count = 0;
    } else if (messages->seen.kind || (messages->any_exchange && !named_tick)) {
        list->count = 0;
    } else if (!messages->any_tick && !messages->mapping) {
        return decode_by_keys(messages, root, error);
    }
    return true;
}

/* Fills the list from the present line. */
static bool decode_line(tv_messages *messages, tv_error *error) {
    messages->given = messages->list.count = 0;
    messages->seen = (tv_recognition){0};
    messages->hash = 0;
    if (tv_span_equal(messages->line.text, tv_span_of("pong"))) /* OKX's, in a recording */
        return true;
    if (!decode(messages, messages->mapping, error))
        return false;
    if (messages->mapping ? messages->list.count > 0
                          : !messages->description && is_plainly_ours(messages))
        return true;
    json_t *root = load_line(messages, error);
    const bool decoded =
        root && make_recogniser(messages, error) && decode_foreign(messages, root, error);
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
    const bool explained = messages->stream.errors || messages->stream.off_market;
    if (messages->any_tick || messages->said_passed_over || !messages->passed_over || explained)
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
        if (flow == TV_FLOW_END) {
            say_passed_over(messages);
            tv_stream_sum_up(&messages->stream);
        }
        if (flow != TV_FLOW_DATA)
            return tv_status_of_flow(flow);
        if (!decode_line(messages, error)) {
            messages->list.count = 0;
            return error->code == TV_ERR_MEMORY
                       ? TV_READ_FAILED
                       : tv_context_refuse(messages->context, "not valid JSON",
                                           messages->line.text);
        }
        tv_stream_note_off_market(&messages->stream, messages->list.off_market,
                                  messages->line.number);
        messages->list.off_market = 0;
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

static void describe(tv_messages *messages) {
    tv_bytes *layout = &messages->context->layout;
    const tv_recognition *seen = &messages->seen;
    messages->any_tick = true;
    if (seen->kind)
        tv_put_format(layout, "%s's %s", seen->exchange,
                      seen->candles ? "candles" : "trades and quotes");
    else if (!layout->size)
        tv_put_format(layout, "JSON ticks%s", messages->mapping ? ", through --map" : "");
}

/* Whether a refused tick of ours says that it has no value, as a table's row does on a holiday. */
static bool says_no_value(const tv_messages *messages) {
    static const char *const values[] = {"price", "bid", "ask", "return"};
    json_t *root = messages->list.count == 1 ? load_line(messages, NULL) : NULL;
    bool says = false;
    for (size_t i = 0; i < TV_COUNT(values) && !says; i++) {
        const json_t *value = json_object_get(root, values[i]);
        const char *text = json_string_value(value);
        says = strncmp(messages->list.ticks->reason, values[i], strlen(values[i])) == 0 &&
               (json_is_null(value) || (text && tv_is_missing(tv_span_trim(tv_span_of(text)))));
    }
    json_decref(root);
    return says;
}

/* An exchange leaves the empty side of a book out, or gives it as a blank or as zero. */
static bool is_one_sided(const tv_decoded_tick *decoded) {
    const tv_tick *tick = &decoded->tick;
    return tick->kind == TV_TICK_QUOTE && (tick->quote.bid == 0 || tick->quote.ask == 0);
}

/* A live link may bring anything twice. A file does so only if it recorded an exchange. */
static void mark_for_replays(tv_messages *messages, const tv_decoded_tick *decoded,
                             tv_record *record) {
    record->mapped = !messages->seen.kind;
    record->snapshot = messages->seen.snapshot;
    if (record->mapped && !messages->context->choices.text.live &&
        !(messages->mapping && tv_mapping_identifies(messages->mapping)))
        return;
    if (!messages->hash)
        messages->hash = tv_span_hash(messages->line.text, 0);
    tv_take_fingerprint(record, decoded->id, messages->hash, messages->given);
    record->tick.has_seq &= record->mapped;
}

/* IDLE for one to pass over. */
static tv_read_status take_tick(tv_messages *messages, tv_record *record, tv_error *error) {
    const tv_decoded_tick *decoded = &messages->list.ticks[messages->given++];
    tv_context *context = messages->context;
    if (messages->seen.kind ? is_one_sided(decoded) : decoded->verdict && says_no_value(messages))
        return TV_READ_MISSING;
    if (decoded->verdict != TV_ACCEPTED)
        return tv_context_refuse(context, decoded->reason, messages->line.text);
    if (!messages->any_tick)
        describe(messages);
    tv_tick *tick = &record->tick;
    *tick = decoded->tick;
    record->stamp = messages->local ? TV_STAMP_LOCAL : TV_STAMP_UTC;
    if (tick->time_ns == NO_TIME) {
        record->stamp = TV_STAMP_ARRIVAL;
        tv_time_round(tv_time_now_ns(), &tick->time_ns);
    }
    mark_for_replays(messages, decoded, record);
    if (tick->kind == TV_TICK_RETURN)
        tick->change.log_return =
            tv_log_return(tick->change.log_return, context->choices.return_unit);
    const tv_read_status status =
        tv_context_name(context, (tv_span){decoded->symbol, decoded->symbol_length}, record, error);
    return status == TV_READ_TICK && messages->seen.kind
               ? tv_stream_admit(&messages->stream, record, messages->seen.candles, error)
               : status;
}

tv_read_status tv_messages_next(tv_messages *messages, tv_record *record, int timeout_ms,
                                tv_error *error) {
    for (;;) {
        tv_read_status status = refill(messages, timeout_ms, error);
        *record = (tv_record){.line = messages->line.number};
        if (status != TV_READ_TICK || (status = take_tick(messages, record, error)) != TV_READ_IDLE)
            return status;
    }
}
