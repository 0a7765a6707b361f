#include "daemon/net/publisher.h"

#include "daemon/core/health.h"
#include "daemon/net/access.h"
#include "daemon/runtime/counters.h"
#include "daemon/shard/shard.h"
#include "proto/base/json.h"

#include <string.h>

enum {
    SPARE_QUEUE = 10000,         /* messages beyond one for each symbol */
    SUBSCRIPTION_BYTES = 4096,   /* room for CURVE's handshake too */
    REPLAY_LIST_BYTES = 1 << 20, /* past this, it is cheaper to replay everything */
    SUBSCRIPTIONS_AT_A_TIME = 1024,
};

void tv_publisher_send(tv_publisher *publisher, const char *topic, const void *payload,
                       size_t size) {
    if (tv_socket_send(&publisher->socket, topic, strlen(topic), true) &&
        !tv_socket_send(&publisher->socket, payload, size, false))
        tv_socket_send(&publisher->socket, "", 0, false); /* or the next topic would join it */
}

static void hear(tv_listener *listener, const tv_event *event) {
    if (!event->text)
        return;
    char topic[TV_TOPIC_SIZE];
    const bool is_risk = event->kind == TV_EVENT_RISK;
    tv_topic_make(topic, is_risk ? TV_TOPIC_RISK : TV_TOPIC_ESTIMATE, event->symbol);
    tv_publisher_send(TV_OWNER(listener, tv_publisher, listener), topic, event->text,
                      event->text_size);
    tv_count(TV_ESTIMATES_PUBLISHED, !is_risk);
}

static bool replay_on_shard(tv_task *task, tv_shard *shard) {
    const tv_bytes *prefixes = &TV_OWNER(task, tv_publisher, replay)->replaying;
    if (prefixes->failed) {
        tv_shard_replay(shard, "");
        return true;
    }
    for (size_t *cursor = tv_shard_cursor(shard); *cursor < prefixes->size;) {
        const char *prefix = (const char *)prefixes->data + *cursor;
        *cursor += strlen(prefix) + 1;
        tv_shard_replay(shard, prefix);
        if (tv_shard_out_of_time(shard))
            return false;
    }
    return true;
}

static void start_replay(tv_publisher *publisher) {
    if (publisher->is_replaying || !publisher->socket.reading ||
        (!publisher->to_replay.size && !publisher->to_replay.failed))
        return;
    const tv_bytes done = publisher->replaying;
    publisher->replaying = publisher->to_replay;
    publisher->to_replay = done;
    tv_bytes_clear(&publisher->to_replay);
    publisher->is_replaying = true;
    tv_shards_run(publisher->socket.core->shards, &publisher->replay, NULL);
}

static void on_replayed(tv_task *task) {
    tv_publisher *publisher = TV_OWNER(task, tv_publisher, replay);
    publisher->is_replaying = false;
    start_replay(publisher);
}

/* A replay sends a symbol's estimate and its risk alike, to whoever wants either. */
static void ask_for_replay(tv_publisher *publisher, const char *prefix, size_t length) {
    const char *kind = length && *prefix == *TV_TOPIC_RISK ? TV_TOPIC_RISK : TV_TOPIC_ESTIMATE;
    const size_t stem = strlen(kind), shared = length < stem ? length : stem;
    if (memcmp(prefix, kind, shared) != 0 || length >= TV_TOPIC_SIZE ||
        memchr(prefix, '\0', length))
        return;
    tv_peers *peers = publisher->socket.core->peers;
    if (peers) {
        char rest[TV_TOPIC_SIZE] = "";
        memcpy(rest, prefix + shared, length - shared);
        peers->replay(peers, rest);
    }
    tv_put_raw(&publisher->to_replay, prefix + shared, length - shared);
    tv_put_u8(&publisher->to_replay, 0);
    publisher->to_replay.failed |= publisher->to_replay.size > REPLAY_LIST_BYTES;
}

static bool read_subscriptions(tv_socket *socket) {
    tv_publisher *publisher = TV_OWNER(socket, tv_publisher, socket);
    tv_frames message = {0};
    int count = 0;
    for (; count < SUBSCRIPTIONS_AT_A_TIME && tv_socket_receive(socket, &message); count++) {
        const char *data = zmq_msg_data(&message.frames[0]);
        const size_t size = zmq_msg_size(&message.frames[0]);
        if (size == 0 || (data[0] != 0 && data[0] != 1))
            continue;
        tv_subscriptions_note(&publisher->subscriptions, &message.frames[0]);
        if (data[0])
            ask_for_replay(publisher, data + 1, size - 1);
        if (data[0] && publisher->subscribed)
            publisher->subscribed(publisher->subscribed_context, data + 1, size - 1);
    }
    tv_frames_clear(&message);
    start_replay(publisher);
    return count == SUBSCRIPTIONS_AT_A_TIME;
}

static void beat(uv_timer_t *timer) {
    tv_publisher *publisher = timer->data;
    const tv_core *core = publisher->socket.core;
    tv_bytes *out = &publisher->scratch;
    tv_bytes_clear(out);
    tv_open_object(out, NULL);
    tv_member_time(out, "time", tv_time_now_ns());
    tv_member_count(out, "seq", ++publisher->beats);
    tv_member_number(out, "interval", (double)core->config->options.publish.heartbeat_ns / 1e9);
    tv_core_put_summary(core, out);
    tv_close_object(out);
    if (!out->failed)
        tv_publisher_send(publisher, TV_TOPIC_HEARTBEAT, out->data, out->size);
}

bool tv_publisher_open(tv_publisher *publisher, const tv_net_context *net_context,
                       tv_error *error) {
    const tv_options *options = &net_context->core->config->options;
    tv_socket *socket = &publisher->socket;
    uv_timer_init(&net_context->core->loop.uv, &publisher->timer);
    publisher->timer.data = publisher;
    publisher->replay.run = replay_on_shard;
    publisher->replay.done = on_replayed;
    publisher->replay.timing = TV_AT_ONCE;
    if (!tv_socket_open(socket, net_context, ZMQ_XPUB, read_subscriptions, error))
        return false;
    publisher->subscriptions.interest = tv_shards_interest(net_context->core->shards);
    publisher->listener.hear = hear;
    tv_shards_listen(net_context->core->shards, &publisher->listener);
    /* Without this, a second subscriber to a topic would go unseen, and get no replay.
     * ZMQ_XPUB_NODROP stays off, since it lets one slow subscriber stall them all. */
    tv_socket_set(socket, ZMQ_XPUB_VERBOSER, 1);
    tv_socket_set(socket, ZMQ_SNDHWM,
                  (int)(options->publish.queue ? options->publish.queue
                                               : options->limits.symbols + SPARE_QUEUE));
    tv_socket_limit_frames(socket, SUBSCRIPTION_BYTES);
    return tv_socket_listen(socket, "publish", &options->publish.bind, TV_ROLE_READ, error);
}

void tv_publisher_set_started(tv_publisher *publisher, bool started) {
    tv_socket_set_reading(&publisher->socket, started);
    const int64_t period_ns = publisher->socket.core->config->options.publish.heartbeat_ns;
    const uint64_t period_ms = (uint64_t)(period_ns / TV_NS_PER_MS);
    if (started && period_ms)
        uv_timer_start(&publisher->timer, beat, period_ms, period_ms);
}

void tv_publisher_close(tv_publisher *publisher) {
    tv_subscriptions_free(&publisher->subscriptions);
    tv_socket_close(&publisher->socket);
    tv_bytes_free(&publisher->scratch);
    tv_bytes_free(&publisher->replaying);
    tv_bytes_free(&publisher->to_replay);
}
