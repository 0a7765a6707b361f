#include "daemon/net/receiver.h"

#include "daemon/net/control_socket.h"
#include "daemon/net/pending_acks.h"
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
    SPARE_PENDING_BATCHES = 80,
    SPARE_CAPACITY_TICKS = 16 << 10,
    /* libzmq hangs up without a word, so it is told a limit well above the one that we explain. */
    FRAME_LIMIT_FACTOR = 16,
    RETRY_MS = 20,
    ATTEMPTS_MAX = 250,
};

typedef struct {
    tv_link link;
    tv_receiver *receiver;
    tv_tick_batch batch;
    tv_pending_acks pending_acks;
    bool finished, kept;
} pending_batch;

static void free_pending_batch(pending_batch *old) {
    tv_tick_batch_free(&old->batch);
    tv_bytes_free(&old->pending_acks.records);
    free(old);
}

static void recycle(tv_receiver *receiver, pending_batch *old) {
    if (receiver->spare.count >= SPARE_PENDING_BATCHES ||
        old->batch.capacity > SPARE_CAPACITY_TICKS) {
        free_pending_batch(old);
        return;
    }
    tv_tick_batch_clear(&old->batch);
    tv_pending_acks_clear(&old->pending_acks);
    old->finished = false;
    tv_chain_push_front(&receiver->spare, &old->link);
}

static void move_queue(tv_receiver *receiver, int64_t ticks) {
    receiver->ticks_under_way += (size_t)ticks;
    tv_gauge_move(receiver->acknowledges ? TV_FEED_QUEUE : TV_INGEST_QUEUE, ticks);
}

static void pause_or_resume(tv_receiver *receiver) {
    const bool has_room =
        receiver->under_way.count < (receiver->acknowledges ? FEED_BATCHES : PUBLISHER_BATCHES) &&
        receiver->ticks_under_way < (receiver->acknowledges ? FEED_TICKS : PUBLISHER_TICKS) &&
        !uv_is_active((uv_handle_t *)&receiver->retry);
    tv_count(TV_PAUSES, receiver->socket.reading && !has_room);
    tv_socket_set_reading(&receiver->socket, receiver->started && has_room);
}

static void on_retry(uv_timer_t *retry);

/* Batches may finish out of order, but each sender is answered in the order that it asked. */
static void retire_finished(tv_receiver *receiver) {
    while (receiver->under_way.first) {
        pending_batch *oldest = TV_OWNER(receiver->under_way.first, pending_batch, link);
        if (!oldest->finished)
            break;
        if (oldest->kept && !tv_pending_acks_answer(&oldest->pending_acks, &oldest->batch,
                                                    &receiver->socket, &receiver->reply)) {
            uv_timer_start(&receiver->retry, on_retry, RETRY_MS, 0);
            break;
        }
        tv_chain_pop(&receiver->under_way);
        move_queue(receiver, -(int64_t)oldest->batch.count);
        recycle(receiver, oldest);
    }
    pause_or_resume(receiver);
}

static void on_retry(uv_timer_t *retry) {
    retire_finished(retry->data);
}

static void on_finished(tv_tick_batch *batch, bool kept) {
    pending_batch *done = TV_OWNER(batch, pending_batch, batch);
    done->finished = true;
    done->kept = kept;
    retire_finished(done->receiver);
}

static pending_batch *new_pending_batch(tv_receiver *receiver) {
    tv_link *link = tv_chain_pop(&receiver->spare);
    pending_batch *fresh = link ? TV_OWNER(link, pending_batch, link) : calloc(1, sizeof *fresh);
    if (!fresh)
        return NULL;
    fresh->receiver = receiver;
    fresh->batch.acknowledged = receiver->acknowledges;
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

static bool decode(tv_receiver *receiver, size_t first_frame, tv_error *error) {
    const tv_config *config = receiver->socket.core->config;
    const tv_options *options = &config->options;
    tv_message message;
    if (!find_body(&receiver->message, first_frame, &message, error))
        return false;
    if (message.payload_size > options->limits.message_bytes)
        return TV_FAIL(error, TV_ERR_LIMIT,
                       "the message has %zu bytes, and limits.message_bytes is %" PRIu64
                       ": send smaller batches, or raise it",
                       message.payload_size, options->limits.message_bytes);
    const tv_decode_options how = {.max_batch = options->limits.batch,
                                   .max_depth = options->limits.depth,
                                   .time_unit = (tv_time_unit)options->ingest.time_unit,
                                   .mapping = receiver->acknowledges ? NULL : config->mapping};
    return tv_message_decode(&message, &how, TV_UNSTAMPED, &receiver->decoded, error);
}

static bool add_message(tv_receiver *receiver, pending_batch *into, size_t envelope,
                        const char *refusal) {
    const size_t ticks = refusal ? 0 : receiver->decoded.count;
    const size_t pending_acks_size = into->pending_acks.records.size;
    if (receiver->acknowledges &&
        !tv_pending_acks_add(&into->pending_acks, &receiver->message, envelope, ticks, refusal))
        return false;
    if (!ticks || tv_tick_batch_add(&into->batch, receiver->decoded.ticks, ticks))
        return true;
    into->pending_acks.records.size = pending_acks_size;
    return false;
}

static void warn_of_ignored_times(size_t ticks) {
    tv_count(TV_TIMES_IGNORED, ticks);
    TV_LOG(TV_LOG_WARNING, "stamped ticks with the present, and ignored a member such as "
                           "\"timestamp\": name it \"time\", or for the ingest socket put "
                           "time=timestamp in ingest.mapping");
}

/* False if the message must wait for memory. Refusing it would let the sender's later messages
 * overtake it, so that is the last resort. */
static bool take_message(tv_receiver *receiver, pending_batch *into) {
    const size_t envelope = receiver->acknowledges ? tv_envelope_measure(&receiver->message) : 0;
    if (receiver->acknowledges && !envelope) {
        tv_count(TV_MESSAGES_REFUSED, 1);
        return true;
    }
    if (receiver->acknowledges &&
        tv_take_backfill_request(&receiver->socket, &receiver->message, envelope))
        return true;
    tv_error error;
    const bool is_decoded = decode(receiver, envelope, &error);
    if (is_decoded && add_message(receiver, into, envelope, NULL)) {
        if (receiver->decoded.off_market)
            tv_count(TV_TICKS_OFF_MARKET, receiver->decoded.off_market);
        if (receiver->decoded.time_ignored)
            warn_of_ignored_times(receiver->decoded.time_ignored);
        return true;
    }
    if (is_decoded)
        (void)TV_FAIL_MEMORY(&error);
    if ((error.code == TV_ERR_MEMORY && ++receiver->attempts < ATTEMPTS_MAX) ||
        !add_message(receiver, into, envelope, error.message))
        return false;
    tv_count(TV_MESSAGES_REFUSED, 1);
    TV_LOG(TV_LOG_WARNING, "refused a message: %s", error.message);
    return true;
}

/* Starts from the message in hand. True if the socket may hold more. */
static bool fill(tv_receiver *receiver, pending_batch *into) {
    size_t messages = 0, bytes = 0;
    bool is_full = false;
    do {
        if (!take_message(receiver, into))
            break;
        receiver->attempts = 0;
        bytes += zmq_msg_size(&receiver->message.frames[receiver->message.count - 1]);
        tv_frames_clear(&receiver->message);
        is_full = ++messages == BATCH_MESSAGES || bytes >= BATCH_BYTES ||
                  into->batch.count >= BATCH_TICKS;
    } while (!is_full && tv_socket_receive(&receiver->socket, &receiver->message));
    tv_count(receiver->acknowledges ? TV_FEED_MESSAGES : TV_INGEST_MESSAGES, messages);
    return is_full;
}

static bool read_batch(tv_socket *socket) {
    tv_receiver *receiver = TV_OWNER(socket, tv_receiver, socket);
    if (!receiver->message.count && !tv_socket_receive(socket, &receiver->message))
        return false;
    pending_batch *next = new_pending_batch(receiver);
    const bool more = next && fill(receiver, next);
    if (next) {
        tv_chain_push(&receiver->under_way, &next->link);
        move_queue(receiver, (int64_t)next->batch.count);
        socket->core->sink->take(socket->core->sink, &next->batch);
    }
    if (receiver->message.count)
        uv_timer_start(&receiver->retry, on_retry, RETRY_MS, 0);
    pause_or_resume(receiver);
    return more;
}

static bool open_subscriber(tv_socket *socket, const tv_net_context *net_context, tv_error *error) {
    const tv_options *options = &net_context->core->config->options;
    if (!tv_socket_open(socket, net_context, ZMQ_SUB, read_batch, error))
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

bool tv_receiver_open(tv_receiver *receiver, const tv_net_context *net_context, bool acknowledges,
                      tv_error *error) {
    receiver->acknowledges = acknowledges;
    uv_timer_init(&net_context->core->loop.uv, &receiver->retry);
    receiver->retry.data = receiver;
    if (!(acknowledges ? tv_router_open(&receiver->socket, net_context, read_batch, error)
                       : open_subscriber(&receiver->socket, net_context, error)))
        return false;
    tv_socket_limit_frames(&receiver->socket,
                           FRAME_LIMIT_FACTOR *
                               net_context->core->config->options.limits.message_bytes);
    return true;
}

void tv_receiver_set_started(tv_receiver *receiver, bool started) {
    receiver->started = started;
    pause_or_resume(receiver);
}

void tv_receiver_close(tv_receiver *receiver) {
    tv_frames_clear(&receiver->message);
    tv_socket_close(&receiver->socket);
    tv_chain_move(&receiver->spare, &receiver->under_way);
    for (tv_link *link; (link = tv_chain_pop(&receiver->spare));)
        free_pending_batch(TV_OWNER(link, pending_batch, link));
    tv_tick_list_free(&receiver->decoded);
    tv_bytes_free(&receiver->reply);
}
