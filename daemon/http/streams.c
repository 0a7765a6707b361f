/* Server-sent events. A stream is given more only when it has taken all that it had, so a slow
 * reader gets fewer, newer estimates, and holds up nothing. */
#include "daemon/core/health.h"
#include "daemon/http/response.h"
#include "daemon/runtime/counters.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/base/words.h"
#include "proto/encode.h"
#include "proto/estimate_fields.h"
#include "proto/times.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PACE_MS = 50,
    DEFAULT_INTERVAL_MS = 250,
    HEARTBEAT_MS = 2000,      /* writing is also how a reader that has gone is noticed */
    PORTION_SIZE = 128 << 10, /* about a millisecond of the main thread */
    BLOCK_SIZE = 16 << 10,
};
static const double INTERVAL_MAX_S = 3600;

typedef struct {
    const tv_digest_item *item;
} place;

typedef struct tv_stream {
    LIST_ENTRY(tv_stream) link;
    tv_http *http;
    struct MHD_Connection *connection;
    char symbol[TV_SYMBOL_MAX + 1]; /* empty for all */
    bool brief, suspended;
    uint64_t interval_ms, due_ms, heartbeat_due_ms;
    uint64_t version, alert; /* the latest that it has had */
    /* The items that had events when the round began. They are listed, so that a busy symbol keeps
     * its turn, and they stay in the digest until `version` moves on at the round's end. */
    tv_bytes round;
    size_t round_done;
    uint64_t round_version;
    tv_bytes text;
    size_t sent;
} tv_stream;

static bool wants(const tv_stream *stream, const char *symbol) {
    return !stream->symbol[0] || strcmp(stream->symbol, symbol) == 0;
}

static void put_brief(tv_bytes *out, const char *symbol, const tv_estimate *estimate) {
    tv_open_object(out, NULL);
    tv_member_text(out, "symbol", symbol);
    tv_put_estimate_members(out, tv_estimate_brief, estimate);
    tv_close_object(out);
}

/* Empties `data`, which is JSON and so has no line breaks in it. */
static void put_event(tv_stream *stream, const char *name, tv_bytes *data) {
    tv_put_format(&stream->text, "event: %s\ndata: ", name);
    tv_put_raw(&stream->text, data->data, data->size);
    TV_PUT_LITERAL(&stream->text, "\n\n");
    stream->text.failed |= data->failed;
    tv_bytes_clear(data);
}

static void put_estimate(tv_stream *stream, const tv_digest_item *item, tv_bytes *data) {
    if (item->estimate_version <= stream->version)
        return;
    (stream->brief ? put_brief : tv_encode_estimate)(data, item->symbol, &item->estimate);
    put_event(stream, "estimate", data);
}

static void put_item(tv_stream *stream, const tv_digest_item *item, tv_bytes *data) {
    if (item->estimate_version < item->state_version)
        put_estimate(stream, item, data);
    if (item->state_version > stream->version) {
        tv_open_object(data, NULL);
        tv_member_text(data, "symbol", item->symbol);
        tv_close_object(data);
        put_event(stream,
                  item->state == TV_EVENT_STALE   ? "stale"
                  : item->state == TV_EVENT_FRESH ? "fresh"
                                                  : "removed",
                  data);
    }
    if (item->estimate_version > item->state_version)
        put_estimate(stream, item, data);
}

static void begin_round(tv_stream *stream, uint64_t now_ms) {
    const tv_digest *digest = &stream->http->digest;
    stream->round_version = digest->version;
    stream->due_ms = now_ms + stream->interval_ms;
    for (const tv_digest_item *item = tv_digest_since(digest, stream->version); item;
         item = TAILQ_NEXT(item, link))
        if (wants(stream, item->symbol))
            tv_put_raw(&stream->round, &(place){item}, sizeof(place));
    stream->text.failed |= stream->round.failed;
}

static void put_events(tv_stream *stream, uint64_t now_ms, tv_bytes *data) {
    if (!stream->round.size) {
        if (now_ms < stream->due_ms || stream->version == stream->http->digest.version)
            return;
        begin_round(stream, now_ms);
    }
    for (; stream->round_done < stream->round.size / sizeof(place); stream->round_done++) {
        if (stream->text.size >= PORTION_SIZE)
            return;
        put_item(stream, ((const place *)stream->round.data)[stream->round_done].item, data);
    }
    stream->version = stream->round_version;
    stream->round_done = stream->round.size = 0;
}

static void refill(tv_stream *stream) {
    const tv_http *http = stream->http;
    const uint64_t now_ms = uv_now(&http->core->loop.uv);
    tv_bytes data = {0};
    tv_bytes_clear(&stream->text);
    stream->sent = 0;
    if (now_ms >= stream->heartbeat_due_ms) {
        if (!stream->heartbeat_due_ms)
            TV_PUT_LITERAL(&stream->text, "retry: 1000\n\n");
        stream->heartbeat_due_ms = now_ms + HEARTBEAT_MS;
        tv_open_object(&data, NULL);
        tv_core_put_summary(http->core, &data);
        tv_member_time(&data, "time", tv_time_now_ns());
        tv_member_count(&data, "ticks", tv_ticks_read(TV_ACCEPTED));
        tv_close_object(&data);
        put_event(stream, "heartbeat", &data);
    }
    put_events(stream, now_ms, &data);
    for (const tv_alert *alert; (alert = tv_alerts_next(http->alerts, &stream->alert));)
        if (wants(stream, alert->symbol)) {
            tv_put_raw(&data, alert->json.data, alert->json.size);
            put_event(stream, "alert", &data);
        }
    tv_bytes_free(&data);
}

static ssize_t read_stream(void *context, uint64_t position, char *buffer, size_t room) {
    (void)position;
    tv_stream *stream = context;
    if (!stream->http->serving)
        return MHD_CONTENT_READER_END_OF_STREAM;
    if (stream->sent == stream->text.size)
        refill(stream);
    if (stream->text.failed)
        return MHD_CONTENT_READER_END_WITH_ERROR;
    const size_t left = stream->text.size - stream->sent, size = left < room ? left : room;
    if (size) {
        memcpy(buffer, stream->text.data + stream->sent, size);
        stream->sent += size;
    } else {
        stream->suspended = true;
        MHD_suspend_connection(stream->connection);
    }
    return (ssize_t)size;
}

static void wake(tv_stream *stream) {
    if (stream->suspended)
        tv_http_resume(stream->http, stream->connection);
    stream->suspended = false;
}

static void pace(uv_timer_t *timer) {
    tv_http *http = timer->data;
    const uint64_t now_ms = uv_now(timer->loop);
    uint64_t oldest = http->digest.version;
    tv_stream *stream;
    LIST_FOREACH(stream, &http->streams, link) {
        const bool has_events = stream->version < http->digest.version && now_ms >= stream->due_ms;
        if (has_events || stream->alert < http->alerts->count || now_ms >= stream->heartbeat_due_ms)
            wake(stream);
        oldest = stream->version < oldest ? stream->version : oldest;
    }
    tv_digest_forget(&http->digest, oldest);
    if (!http->stream_count)
        uv_timer_stop(timer);
}

static void hear(tv_listener *listener, const tv_event *event) {
    tv_http *http = TV_OWNER(listener, tv_http, listener);
    if (http->stream_count && !tv_digest_add(&http->digest, event))
        tv_count(TV_EVENTS_DROPPED, 1);
}

static void set_open(tv_stream *stream, bool open) {
    tv_http *http = stream->http;
    char topic[TV_TOPIC_SIZE] = TV_TOPIC_ESTIMATE;
    if (stream->symbol[0])
        tv_topic_make(topic, TV_TOPIC_ESTIMATE, stream->symbol);
    tv_interest_watch(tv_shards_interest(http->core->shards), topic, strlen(topic), open);
    tv_gauge_move(TV_HTTP_STREAMS, open ? 1 : -1);
    if (open) {
        LIST_INSERT_HEAD(&http->streams, stream, link);
        if (!http->stream_count++)
            uv_timer_start(&http->pacer, pace, PACE_MS, PACE_MS);
    } else {
        LIST_REMOVE(stream, link);
        http->stream_count--;
    }
}

static void close_stream(void *context) {
    tv_stream *stream = context;
    set_open(stream, false);
    tv_bytes_free(&stream->round);
    tv_bytes_free(&stream->text);
    free(stream);
}

enum MHD_Result tv_http_events(tv_exchange *exchange) {
    tv_http *http = exchange->http;
    const char *symbol = tv_request_parameter(exchange, "symbol");
    const char *interval = tv_request_parameter(exchange, "interval");
    const char *fault = symbol ? tv_symbol_fault(symbol, strlen(symbol)) : NULL;
    double interval_s = DEFAULT_INTERVAL_MS / 1e3;
    if (interval && !(tv_parse_duration(interval, &interval_s) && interval_s <= INTERVAL_MAX_S))
        fault = "interval must be a time such as 250ms or 5s, up to 1h";
    if (fault)
        return tv_respond_failure(exchange, MHD_HTTP_BAD_REQUEST, fault);
    if (http->stream_count >= http->core->config->options.http.connections / 2)
        return tv_respond_failure(exchange, MHD_HTTP_SERVICE_UNAVAILABLE,
                                  "too many event streams: close some, or raise http.connections");
    tv_stream *stream = malloc(sizeof *stream);
    if (!stream)
        return MHD_NO;
    *stream = (tv_stream){.http = http,
                          .connection = exchange->connection,
                          .brief = tv_request_switch(exchange, "brief"),
                          .interval_ms = (uint64_t)(interval_s * 1e3),
                          .version = http->digest.version,
                          .alert = http->alerts->count};
    snprintf(stream->symbol, sizeof stream->symbol, "%s", symbol ? symbol : "");
    set_open(stream, true);
    struct MHD_Response *response = MHD_create_response_from_callback(
        MHD_SIZE_UNKNOWN, BLOCK_SIZE, read_stream, stream, close_stream);
    if (response)
        MHD_add_response_header(response, "X-Accel-Buffering", "no"); /* for nginx */
    else
        close_stream(stream);
    return tv_respond(exchange, MHD_HTTP_OK, "text/event-stream", response);
}

void tv_streams_open(tv_http *http) {
    tv_digest_open(&http->digest);
    uv_timer_init(&http->core->loop.uv, &http->pacer);
    http->pacer.data = http;
    http->listener.hear = hear;
    tv_shards_listen(http->core->shards, &http->listener);
}

void tv_streams_end(tv_http *http) {
    tv_stream *stream;
    LIST_FOREACH(stream, &http->streams, link) {
        wake(stream);
    }
}
