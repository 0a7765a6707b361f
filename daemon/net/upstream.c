/* When a link drops, libzmq dials again by itself, and says so. But after a frame over its size
 * limit, or a refused handshake, it gives up for good. So a drop that no retry follows is redialled
 * from here. Redialling after every drop would throw away ticks that are still to be read.
 *
 * libzmq is given only addresses. While there is no link, a name is looked up again and again, and
 * its addresses are tried in turn. */
#include "daemon/net/upstream.h"

#include "daemon/net/access.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/runtime/problems.h"
#include "proto/places.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum {
    TIMER_MS = 50, /* shorter than libzmq's own pause, so the next address comes before its retry */
    REDIAL_MS = 500,
    LOOKUP_EVERY_MS = 1000,
    CONNECT_TIMEOUT_MS = 5000, /* an address that swallows packets must not hold up the others */
    SLOW_LOOKUP_S = 5,         /* a resolver's usual timeout */
    UNLINKED_S = 10,           /* time for a publisher to restart */
    EVENTS_AT_A_TIME = 64,
};

static const char *endpoint_of(const tv_upstream *upstream) {
    return upstream->receiver.socket.core->config->options.ingest.connect.items[upstream->index];
}

static void enter(tv_upstream *upstream, unsigned state) {
    upstream->state = state;
    upstream->state_ns = tv_monotonic_now_ns();
}

static bool dial(tv_upstream *upstream, const char *endpoint, tv_error *error) {
    tv_socket *socket = &upstream->receiver.socket;
    if (*upstream->dialled)
        zmq_disconnect(socket->zmq, upstream->dialled);
    const bool ok = tv_socket_dial(socket, endpoint, error);
    snprintf(upstream->dialled, sizeof upstream->dialled, "%s", ok ? endpoint : "");
    enter(upstream, ok ? TV_DIALLING : TV_DROPPED);
    tv_socket_look_again(socket);
    return ok;
}

/* Hanging up drops whatever has arrived and is still to be read. */
static bool may_hang_up(tv_upstream *upstream) {
    tv_socket *socket = &upstream->receiver.socket;
    int events = 0;
    zmq_getsockopt(socket->zmq, ZMQ_EVENTS, &events, &(size_t){sizeof events});
    tv_socket_look_again(socket);
    return !*upstream->dialled || !(events & ZMQ_POLLIN);
}

static void dial_next(tv_upstream *upstream, int64_t now_ns) {
    const bool gave_up =
        upstream->state == TV_DROPPED && now_ns - upstream->state_ns > REDIAL_MS * TV_NS_PER_MS;
    if ((!gave_up && upstream->state != TV_RETRYING) ||
        (*upstream->host && !upstream->addresses.count) || !may_hang_up(upstream))
        return;
    const char *given = endpoint_of(upstream);
    char endpoint[sizeof upstream->dialled];
    size_t length;
    const char *host = tv_endpoint_host_name(given, &length);
    if (host)
        snprintf(endpoint, sizeof endpoint, "%.*s%s%s", (int)(host - given), given,
                 upstream->addresses.text[upstream->turn++ % upstream->addresses.count],
                 host + length);
    else
        snprintf(endpoint, sizeof endpoint, "%s", given);
    if (!gave_up && strcmp(endpoint, upstream->dialled) == 0)
        return;
    if (gave_up) {
        tv_count(TV_REDIALS, 1);
        TV_LOG(TV_LOG_WARNING,
               "dialling %s afresh: it sent a frame far over limits.message_bytes, or the "
               "handshake failed",
               given);
    }
    tv_error error;
    if (!dial(upstream, endpoint, &error))
        TV_LOG(TV_LOG_ERROR, "%s", error.message);
}

/* A failure keeps the addresses that there were: the resolver may be all that is down. */
static void look_up(tv_upstream *upstream, int64_t now_ns) {
    const tv_addresses *found = upstream->lookup ? tv_lookup_result(upstream->lookup) : NULL;
    if (found) {
        if (found->count || !upstream->addresses.count)
            upstream->addresses = *found;
        tv_lookup_release(upstream->lookup);
        upstream->lookup = NULL;
    }
    if (!upstream->lookup && now_ns - upstream->lookup_ns > LOOKUP_EVERY_MS * TV_NS_PER_MS) {
        upstream->lookup = tv_lookup_start(upstream->host);
        upstream->lookup_ns = now_ns;
    }
}

static void report(const tv_upstream *upstream, int64_t now_ns) {
    const int64_t unlinked_s = (now_ns - upstream->unlinked_ns) / TV_NS_PER_S;
    const char *fault = upstream->addresses.fault;
    if (!fault && unlinked_s >= SLOW_LOOKUP_S)
        fault = "the resolver does not answer";
    if (*upstream->host && !upstream->addresses.count && fault)
        tv_problem_raise(TV_PROBLEM_UPSTREAM, upstream->index,
                         "cannot look up the name of the publisher %s: %s", endpoint_of(upstream),
                         fault);
    else if (unlinked_s >= UNLINKED_S)
        tv_problem_raise(TV_PROBLEM_UPSTREAM, upstream->index,
                         upstream->handshake_failed
                             ? "the handshake with %s fails: it is no publisher, or its keys are "
                               "not ingest.server_key's"
                             : "no publisher answers at %s",
                         endpoint_of(upstream));
}

static void on_timer(uv_timer_t *timer) {
    tv_upstream *upstream = timer->data;
    const int64_t now_ns = tv_monotonic_now_ns();
    if (*upstream->host)
        look_up(upstream, now_ns);
    dial_next(upstream, now_ns);
    report(upstream, now_ns);
}

static void begin_unlinked(tv_upstream *upstream) {
    upstream->unlinked_ns = tv_monotonic_now_ns();
    uv_timer_start(&upstream->timer, on_timer, 0, TIMER_MS);
}

static void follow(tv_upstream *upstream, uint16_t event) {
    const bool was_linked = upstream->state == TV_LINKED;
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
        enter(upstream, TV_LINKED);
        uv_timer_stop(&upstream->timer);
        TV_LOG(TV_LOG_INFO, "linked to %s", endpoint_of(upstream));
        tv_problem_clear(TV_PROBLEM_UPSTREAM, upstream->index);
        return;
    }
    if (was_linked) {
        TV_LOG(TV_LOG_INFO, "lost the link to %s", endpoint_of(upstream));
        begin_unlinked(upstream);
    }
    if (event != ZMQ_EVENT_CONNECT_RETRIED)
        upstream->handshake_failed = !was_linked && event != ZMQ_EVENT_CLOSED;
    if (event != ZMQ_EVENT_CLOSED)
        enter(upstream, event == ZMQ_EVENT_CONNECTED      ? TV_DIALLING
                        : event == ZMQ_EVENT_DISCONNECTED ? TV_DROPPED
                                                          : TV_RETRYING);
    else if (was_linked)
        enter(upstream, TV_DIALLING);
}

static bool read_events(tv_socket *monitor) {
    tv_frames message = {0};
    for (int i = 0; i < EVENTS_AT_A_TIME; i++) {
        if (!tv_socket_receive(monitor, &message))
            return false;
        uint16_t event;
        memcpy(&event, zmq_msg_data(&message.frames[0]), sizeof event);
        follow(TV_OWNER(monitor, tv_upstream, monitor), event);
    }
    tv_frames_clear(&message);
    return true;
}

static bool open_monitor(tv_upstream *upstream, const tv_net_context *net_context,
                         tv_error *error) {
    char address[64];
    snprintf(address, sizeof address, "inproc://monitor-%zu", upstream->index);
    if (!tv_socket_open(&upstream->monitor, net_context, ZMQ_PAIR, read_events, error))
        return false;
    /* Were this queue to fill, libzmq's own thread would wait for it. */
    tv_socket_set(&upstream->monitor, ZMQ_RCVHWM, 0);
    if (zmq_socket_monitor(upstream->receiver.socket.zmq, address,
                           ZMQ_EVENT_CONNECTED | ZMQ_EVENT_CLOSED | ZMQ_EVENT_DISCONNECTED |
                               ZMQ_EVENT_CONNECT_RETRIED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED) != 0 ||
        zmq_connect(upstream->monitor.zmq, address) != 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot monitor a socket: %s", zmq_strerror(errno));
    tv_socket_set_reading(&upstream->monitor, true);
    return true;
}

bool tv_upstream_open(tv_upstream *upstream, const tv_net_context *net_context, size_t index,
                      tv_error *error) {
    upstream->index = index;
    uv_timer_init(&net_context->core->loop.uv, &upstream->timer);
    upstream->timer.data = upstream;
    if (!tv_receiver_open(&upstream->receiver, net_context, false, error) ||
        !open_monitor(upstream, net_context, error))
        return false;
    tv_socket_set(&upstream->receiver.socket, ZMQ_CONNECT_TIMEOUT, CONNECT_TIMEOUT_MS);
    const char *endpoint = endpoint_of(upstream);
    size_t length;
    const char *host = tv_endpoint_host_name(endpoint, &length);
    if (host)
        snprintf(upstream->host, sizeof upstream->host, "%.*s", (int)length, host);
    enter(upstream, TV_RETRYING);
    begin_unlinked(upstream);
    return (host || dial(upstream, endpoint, error)) &&
           tv_core_note_address(net_context->core, "connect", endpoint, error);
}

void tv_upstream_close(tv_upstream *upstream) {
    tv_lookup_release(upstream->lookup);
    if (upstream->receiver.socket.zmq)
        zmq_socket_monitor(upstream->receiver.socket.zmq, NULL, 0);
    tv_socket_close(&upstream->monitor);
    tv_receiver_close(&upstream->receiver);
}
