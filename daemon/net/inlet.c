#include "daemon/net/inlet.h"

#include "daemon/net/receipts.h"
#include "daemon/net/router.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* A batch is closed when it reaches one of these. */
    BATCH_MESSAGES = 1024,
    BATCH_TICKS = 2048,
    BATCH_BYTES = 256 << 10,
    /* The allowances. The feed's must span a sync of the disk. A publisher's is kept short,
     * since the feed's ticks queue behind it. */
    FEED_BATCHES = 256,
    FEED_TICKS = 256 << 10,
    PUBLISHER_BATCHES = 64,
    PUBLISHER_TICKS = 8 << 10,
    SPARE_DELIVERIES = 80,
    SPARE_CAPACITY_TICKS = 16 << 10,
    /* libzmq hangs up without a word, so it is told a limit well above the one that we explain. */
    FRAME_LIMIT_FACTOR = 16,
    RETRY_MS = 20,
    ATTEMPTS_MAX = 250,
};

typedef struct {
    tv_link link;
    tv_inlet *inlet;
    tv_tick_batch batch;
    tv_receipts receipts;
    bool finished, kept;
} delivery;

static void free_delivery(delivery *old) {
    tv_tick_batch_free(&old->batch);
    tv_bytes_free(&old->receipts.records);
    free(old);
}

static void recycle(tv_inlet *inlet, delivery *old) {
    if (inlet->spare.count >= SPARE_DELIVERIES || old->batch.capacity > SPARE_CAPACITY_TICKS) {
        free_delivery(old);
        return;
    }
    tv_tick_batch_clear(&old->batch);
    tv_receipts_clear(&old->receipts);
    old->finished = false;
    tv_chain_push_front(&inlet->spare, &old->link);
}

static void move_queue(tv_inlet *inlet, int64_t ticks) {
    inlet->ticks_under_way += (size_t)ticks;
    tv_gauge_move(inlet->acknowledges ? TV_FEED_QUEUE : TV_INGEST_QUEUE, ticks);
}

static void pause_or_resume(tv_inlet *inlet) {
    const bool has_room =
        inlet->under_way.count < (inlet->acknowledges ? FEED_BATCHES : PUBLISHER_BATCHES) &&
        inlet->ticks_under_way < (inlet->acknowledges ? FEED_TICKS : PUBLISHER_TICKS) &&
        !uv_is_active((uv_handle_t *)&inlet->retry);
    tv_count(TV_PAUSES, inlet->socket.reading && !has_room);
    tv_socket_set_reading(&inlet->socket, inlet->started && has_room);
}

static void on_retry(uv_timer_t *retry);

/* Batches may finish out of order, but each sender is answered in the order that it asked. */
static void retire_finished(tv_inlet *inlet) {
    while (inlet->under_way.first) {
        delivery *oldest = TV_OWNER(inlet->under_way.first, delivery, link);
        if (!oldest->finished)
            break;
        if (oldest->kept &&
            !tv_receipts_answer(&oldest->receipts, &oldest->batch, &inlet->socket, &inlet->reply)) {
            uv_timer_start(&inlet->retry, on_retry, RETRY_MS, 0);
            break;
        }
        tv_chain_pop(&inlet->under_way);
        move_queue(inlet, -(int64_t)oldest->batch.count);
        recycle(inlet, oldest);
    }
    pause_or_resume(inlet);
}

static void on_retry(uv_timer_t *retry) {
    retire_finished(retry->data);
}

static void on_finished(tv_tick_batch *batch, bool kept) {
    delivery *done = TV_OWNER(batch, delivery, batch);
    done->finished = true;
    done->kept = kept;
    retire_finished(done->inlet);
}

static delivery *new_delivery(tv_inlet *inlet) {
    tv_link *link = tv_chain_pop(&inlet->spare);
    delivery *fresh = link ? TV_OWNER(link, delivery, link) : calloc(1, sizeof *fresh);
    if (!fresh)
        return NULL;
    fresh->inlet = inlet;
    fresh->batch.acknowledged = inlet->acknowledges;
    fresh->batch.finish = on_finished;
    fresh->batch.arrival_ns = tv_monotonic_now_ns();
    return fresh;
}

static bool find_body(tv_frames *frames, size_t first, tv_message *message, tv_error *error) {
    const size_t count = frames->count - first;
    if (frames->overlong || count < 1 || count > 2)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "too many frames: send [payload] or [topic][payload]");
    zmq_msg_t *payload = &frames->frames[frames->count - 1];
    if (count == 1)
        *message = tv_message_split(zmq_msg_data(payload), zmq_msg_size(payload));
    else
        *message = (tv_message){zmq_msg_data(payload - 1), zmq_msg_data(payload),
                                zmq_msg_size(payload - 1), zmq_msg_size(payload)};
    return true;
}

static bool decode(tv_inlet *inlet, size_t first_frame, tv_error *error) {
    const tv_config *config = inlet->socket.core->config;
    const tv_options *options = &config->options;
    tv_message message;
    if (!find_body(&inlet->message, first_frame, &message, error))
        return false;
    if (message.payload_size > options->limits.message_bytes)
        return TV_FAIL(error, TV_ERR_LIMIT,
                       "the message has %zu bytes, and limits.message_bytes is %" PRIu64
                       ": send smaller batches, or raise it",
                       message.payload_size, options->limits.message_bytes);
    const tv_decode_options how = {.max_batch = options->limits.batch,
                                   .max_depth = options->limits.depth,
                                   .time_unit = (tv_time_unit)options->ingest.time_unit,
                                   .mapping = inlet->acknowledges ? NULL : config->mapping};
    return tv_message_decode(&message, &how, tv_time_now_ns(), &inlet->decoded, error);
}

static bool enclose(tv_inlet *inlet, delivery *into, size_t envelope, const char *refusal) {
    const size_t ticks = refusal ? 0 : inlet->decoded.count;
    const size_t receipts_size = into->receipts.records.size;
    if (inlet->acknowledges &&
        !tv_receipts_add(&into->receipts, &inlet->message, envelope, ticks, refusal))
        return false;
    if (!ticks || tv_tick_batch_add(&into->batch, inlet->decoded.ticks, ticks))
        return true;
    into->receipts.records.size = receipts_size;
    return false;
}

/* False if the message must wait for memory. Refusing it would let the sender's later messages
 * overtake it, so that is the last resort. */
static bool take_message(tv_inlet *inlet, delivery *into) {
    const size_t envelope = inlet->acknowledges ? tv_envelope_measure(&inlet->message) : 0;
    if (inlet->acknowledges && !envelope) {
        tv_count(TV_MESSAGES_REFUSED, 1);
        return true;
    }
    tv_error error;
    const bool is_decoded = decode(inlet, envelope, &error);
    if (is_decoded && enclose(inlet, into, envelope, NULL)) {
        if (inlet->decoded.off_market)
            tv_count(TV_TICKS_OFF_MARKET, inlet->decoded.off_market);
        return true;
    }
    if (is_decoded)
        (void)TV_FAIL_MEMORY(&error);
    if ((error.code == TV_ERR_MEMORY && ++inlet->attempts < ATTEMPTS_MAX) ||
        !enclose(inlet, into, envelope, error.message))
        return false;
    tv_count(TV_MESSAGES_REFUSED, 1);
    TV_LOG(TV_LOG_WARNING, "refused a message: %s", error.message);
    return true;
}

/* Starts from the message in hand. True if the socket may hold more. */
static bool fill(tv_inlet *inlet, delivery *into) {
    size_t messages = 0, bytes = 0;
    bool is_full = false;
    do {
        if (!take_message(inlet, into))
            break;
        inlet->attempts = 0;
        bytes += zmq_msg_size(&inlet->message.frames[inlet->message.count - 1]);
        tv_frames_clear(&inlet->message);
        is_full = ++messages == BATCH_MESSAGES || bytes >= BATCH_BYTES ||
                  into->batch.count >= BATCH_TICKS;
    } while (!is_full && tv_socket_receive(&inlet->socket, &inlet->message));
    tv_count(inlet->acknowledges ? TV_FEED_MESSAGES : TV_INGEST_MESSAGES, messages);
    return is_full;
}

static bool read_batch(tv_socket *socket) {
    tv_inlet *inlet = TV_OWNER(socket, tv_inlet, socket);
    if (!inlet->message.count && !tv_socket_receive(socket, &inlet->message))
        return false;
    delivery *next = new_delivery(inlet);
    const bool more = next && fill(inlet, next);
    if (next) {
        tv_chain_push(&inlet->under_way, &next->link);
        move_queue(inlet, (int64_t)next->batch.count);
        socket->core->sink->take(socket->core->sink, &next->batch);
    }
    if (inlet->message.count)
        uv_timer_start(&inlet->retry, on_retry, RETRY_MS, 0);
    pause_or_resume(inlet);
    return more;
}

static bool open_subscriber(tv_socket *socket, const tv_wiring *wiring, tv_error *error) {
    const tv_options *options = &wiring->core->config->options;
    if (!tv_socket_open(socket, wiring, ZMQ_SUB, read_batch, error))
        return false;
    tv_socket_set(socket, ZMQ_RCVHWM, (int)options->ingest.queue);
    /* Subscriptions count against this, and those past it would vanish on a reconnect. */
    tv_socket_set(socket, ZMQ_SNDHWM, 0);
    tv_socket_set(socket, ZMQ_LINGER, 0);
    const tv_words *topics = &options->ingest.topics;
    for (size_t i = 0; i == 0 || i < topics->count; i++) {
        const char *prefix = topics->count ? topics->items[i] : "";
        if (zmq_setsockopt(socket->zmq, ZMQ_SUBSCRIBE, prefix, strlen(prefix)) != 0)
            return TV_FAIL(error, TV_ERR_IO, "cannot subscribe: %s", zmq_strerror(zmq_errno()));
    }
    return true;
}

bool tv_inlet_open(tv_inlet *inlet, const tv_wiring *wiring, bool acknowledges, tv_error *error) {
    inlet->acknowledges = acknowledges;
    uv_timer_init(&wiring->core->loop.uv, &inlet->retry);
    inlet->retry.data = inlet;
    if (!(acknowledges ? tv_router_open(&inlet->socket, wiring, read_batch, error)
                       : open_subscriber(&inlet->socket, wiring, error)))
        return false;
    tv_socket_limit_frames(&inlet->socket,
                           FRAME_LIMIT_FACTOR * wiring->core->config->options.limits.message_bytes);
    return true;
}

void tv_inlet_set_started(tv_inlet *inlet, bool started) {
    inlet->started = started;
    pause_or_resume(inlet);
}

void tv_inlet_close(tv_inlet *inlet) {
    tv_frames_clear(&inlet->message);
    tv_socket_close(&inlet->socket);
    tv_chain_move(&inlet->spare, &inlet->under_way);
    for (tv_link *link; (link = tv_chain_pop(&inlet->spare));)
        free_delivery(TV_OWNER(link, delivery, link));
    tv_tick_list_free(&inlet->decoded);
    tv_bytes_free(&inlet->reply);
}
