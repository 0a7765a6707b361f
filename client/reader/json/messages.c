#include "client/reader/json/messages.h"

#include "client/reader/json/decoder.h"
#include "client/reader/json/document.h"
#include "proto/json_scan.h"

#include <inttypes.h>
#include <stdlib.h>

/* After so many messages and no tick, a live feed is probably not understood. */
enum { PASSED_OVER_MAX = 50 };

struct tv_messages {
    tv_context *context;
    tv_lines *lines;
    tv_document document;
    tv_decoder decoder;
    tv_stream stream;
    bool said_passed_over;
    uint64_t passed_over, book_events, not_understood;
    tv_excerpt last_passed;
    tv_span recording; /* what is left of an array of messages */
    tv_span outer;     /* and of the array that holds that one */

    /* The present message. */
    tv_line line;
    size_t given;
    uint64_t hash; /* 0 until it is needed */
    bool local;
};

tv_messages *tv_messages_create(tv_context *context, tv_lines *lines, tv_error *error) {
    tv_messages *messages = calloc(1, sizeof *messages);
    if (!messages) {
        tv_read_out_of_memory(error);
        return NULL;
    }
    messages->context = messages->stream.context = context;
    messages->lines = lines;
    tv_lines_ignore_quotes(lines);
    if (!tv_decoder_open(&messages->decoder, context, error)) {
        tv_messages_destroy(messages);
        return NULL;
    }
    tv_bytes_clear(&context->layout);
    return messages;
}

void tv_messages_destroy(tv_messages *messages) {
    if (!messages)
        return;
    tv_decoder_close(&messages->decoder);
    tv_stream_free(&messages->stream);
    tv_bytes_free(&messages->document.text);
    free(messages);
}

static void suggest_mapping(tv_messages *messages) {
    const bool explained = messages->stream.errors || messages->stream.off_market;
    if (messages->decoder.any_tick || messages->said_passed_over || !messages->passed_over ||
        explained)
        return;
    messages->said_passed_over = true;
    tv_remark(messages->context,
              "no trade or quote in %" PRIu64 " messages, such as %s; for another feed, say where "
              "its fields are with --map",
              messages->passed_over, messages->last_passed.text);
}

static void sum_up(tv_messages *messages) {
    suggest_mapping(messages);
    if (messages->not_understood && !messages->decoder.any_tick && !messages->said_passed_over)
        tv_remark(messages->context,
                  "for JSON of another shape, say where its fields are with --map");
    if (messages->book_events)
        tv_remark(messages->context,
                  "passed over %" PRIu64 " message%s that %s marks as of an order book, whose "
                  "prices are not trades; --map takes every message that it fits",
                  messages->book_events, messages->book_events == 1 ? "" : "s",
                  tv_span_excerpt(tv_span_of(messages->decoder.event_member.quoted)).text);
    if (messages->decoder.any_tick && messages->passed_over)
        tv_remark(messages->context, "%" PRIu64 " message%s held no tick, such as %s",
                  messages->passed_over, messages->passed_over == 1 ? "" : "s",
                  messages->last_passed.text);
    messages->passed_over = messages->book_events = messages->not_understood = 0;
    tv_stream_sum_up(&messages->stream);
}

/* The messages of an array all have its line's number. */
static tv_flow next_message(tv_messages *messages, int timeout_ms, tv_error *error) {
    if (!messages->recording.size) {
        messages->recording = messages->outer;
        messages->outer.size = 0;
    }
    const tv_span rest = messages->recording;
    if (!rest.size)
        return tv_document_next(&messages->document, messages->lines, &messages->line, timeout_ms,
                                error);
    const size_t size = (size_t)(tv_json_element_end(rest.at, rest.at + rest.size) - rest.at);
    messages->line.text = tv_span_trim((tv_span){rest.at, size});
    messages->recording = tv_span_after(rest, size + (size < rest.size));
    return TV_FLOW_DATA;
}

static void note_message(tv_messages *messages) {
    const tv_decoder *decoder = &messages->decoder;
    tv_stream_note_off_market(&messages->stream, decoder->list.off_market, messages->line.number);
    messages->book_events += decoder->book_events;
    if (decoder->list.count) {
        messages->local = messages->context->choices.zone && tv_decoder_has_local_time(decoder);
    } else if (decoder->is_error) {
        tv_stream_note_error(&messages->stream, messages->line);
    } else if (decoder->is_notice) {
        tv_stream_note_notice(&messages->stream, messages->line);
    } else if (decoder->is_recording && !messages->outer.size) {
        messages->outer = messages->recording;
        messages->recording = tv_span_after(messages->line.text, 1);
    } else if (!decoder->list.off_market && !decoder->book_events) {
        messages->last_passed = tv_span_excerpt(messages->line.text);
        if (++messages->passed_over == PASSED_OVER_MAX)
            suggest_mapping(messages);
    }
}

/* TICK when the decoder's list has something to give. */
static tv_read_status refill(tv_messages *messages, int timeout_ms, tv_error *error) {
    tv_decoder *decoder = &messages->decoder;
    while (messages->given == decoder->list.count) {
        const tv_flow flow = next_message(messages, timeout_ms, error);
        if (flow == TV_FLOW_END)
            sum_up(messages);
        if (flow != TV_FLOW_DATA)
            return tv_status_of_flow(flow);
        messages->given = messages->hash = 0;
        if (!tv_decoder_take(decoder, messages->line.text, error)) {
            decoder->list.count = 0;
            return error->code == TV_ERR_MEMORY
                       ? TV_READ_FAILED
                       : tv_context_refuse(messages->context, "not valid JSON",
                                           messages->line.text);
        }
        note_message(messages);
    }
    return TV_READ_TICK;
}

static void describe(tv_messages *messages) {
    tv_bytes *layout = &messages->context->layout;
    const tv_recognition *seen = &messages->decoder.seen;
    messages->decoder.any_tick = true;
    if (seen->kind)
        tv_put_format(layout, "%s's %s", seen->exchange,
                      seen->candles ? "candles" : "trades and quotes");
    else if (!layout->size)
        tv_put_format(layout, "JSON ticks%s", messages->decoder.mapping ? ", through --map" : "");
}

/* A live link may bring anything twice. A file does so only if it recorded an exchange. */
static void mark_for_replays(tv_messages *messages, const tv_decoded_tick *decoded,
                             tv_parsed_row *record) {
    record->mapped = !messages->decoder.seen.kind;
    record->snapshot = messages->decoder.seen.snapshot;
    if (record->mapped && !messages->context->choices.text.live &&
        !(messages->decoder.mapping && tv_mapping_identifies(messages->decoder.mapping)))
        return;
    if (!messages->hash)
        messages->hash = tv_span_hash(messages->line.text, 0);
    tv_take_fingerprint(record, decoded->id, messages->hash, messages->given);
    record->tick.has_seq &= record->mapped;
}

/* IDLE for one to pass over. */
static tv_read_status take_tick(tv_messages *messages, tv_parsed_row *record, tv_error *error) {
    const tv_decoded_tick *decoded = &messages->decoder.list.ticks[messages->given++];
    tv_context *context = messages->context;
    if (tv_decoder_lacks_value(&messages->decoder, decoded))
        return TV_READ_MISSING;
    messages->not_understood += decoded->verdict == TV_MALFORMED && !messages->decoder.mapping &&
                                !messages->decoder.seen.kind;
    if (decoded->verdict != TV_ACCEPTED)
        return tv_context_refuse(context, decoded->reason, messages->line.text);
    /* Only some quotes of the known exchanges come without one. */
    if (messages->decoder.seen.built_in && decoded->tick.time_ns == TV_NO_TIME &&
        decoded->tick.kind != TV_TICK_QUOTE)
        return tv_context_refuse(context, "time is missing", messages->line.text);
    if (!messages->decoder.any_tick)
        describe(messages);
    tv_tick *tick = &record->tick;
    *tick = decoded->tick;
    record->stamp = messages->local ? TV_STAMP_LOCAL : TV_STAMP_UTC;
    if (tick->time_ns == TV_NO_TIME) {
        record->stamp = TV_STAMP_ARRIVAL;
        tv_time_round(tv_stamp_now_ns(), &tick->time_ns);
    }
    mark_for_replays(messages, decoded, record);
    if (tick->kind == TV_TICK_RETURN)
        tick->change.log_return =
            tv_log_return(tick->change.log_return, context->choices.return_unit);
    const tv_read_status status =
        tv_context_name(context, (tv_span){decoded->symbol, decoded->symbol_length}, record, error);
    return status == TV_READ_TICK && messages->decoder.seen.kind
               ? tv_stream_admit(&messages->stream, record, messages->decoder.seen.candles, error)
               : status;
}

tv_read_status tv_messages_next(tv_messages *messages, tv_parsed_row *record, int timeout_ms,
                                tv_error *error) {
    for (;;) {
        tv_read_status status = refill(messages, timeout_ms, error);
        *record = (tv_parsed_row){.line = messages->line.number};
        if (status != TV_READ_TICK || (status = take_tick(messages, record, error)) != TV_READ_IDLE)
            return status;
    }
}
