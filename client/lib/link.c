#include "client/lib/link.h"

#include "client/lib/failure.h"
#include "proto/places.h"
#include "proto/times.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

#define NS_PER_MS INT64_C(1000000)
enum {
    REDIAL_MS = 50,
    /* Told not to redial at all, libzmq says nothing of a failed lookup. So it is told to redial
     * in twelve days, and the link hangs up long before that. */
    DISTANT_REDIAL_MS = 1 << 30,
    ADDRESS_FAMILIES = 2,
    CONNECT_TIMEOUT_MS = 5000,
    KEEPALIVE_S = 10,          /* a machine that vanishes is noticed in four times this */
    SUBSCRIBER_QUEUE = 200000, /* messages: room for the replay of a whole market */
    WATCHED_EVENTS = ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_CLOSED |
                     ZMQ_EVENT_CONNECT_RETRIED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                     ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL,
};

static bool set_option(void *socket, int option, int value) {
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static bool set_keys(void *socket, const tickvol_keys *keys) {
    return zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, keys->server_public, TV_KEY_BYTES) == 0 &&
           zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, keys->client_public, TV_KEY_BYTES) == 0 &&
           zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, keys->client_secret, TV_KEY_BYTES) == 0;
}

static bool names_host(const tv_zmq_link *link) {
    return tv_endpoint_host_name(link->endpoint, &(size_t){0}) != NULL;
}

static bool wants_ipv6(const tv_zmq_link *link) {
    return link->tries_ipv6 || strchr(link->endpoint, '[');
}

/* Keepalive, since ZMQ_HEARTBEAT_IVL can abort a subscriber. No send limit, since subscriptions
 * count against it; the feed bounds itself. */
static bool configure(const tv_zmq_link *link) {
    void *socket = link->socket;
    const bool subscribes = link->type == ZMQ_SUB;
    return set_option(socket, ZMQ_LINGER, 0) && set_option(socket, ZMQ_SNDHWM, 0) &&
           set_option(socket, ZMQ_RCVHWM, subscribes ? SUBSCRIBER_QUEUE : 0) &&
           set_option(socket, ZMQ_RECONNECT_IVL,
                      subscribes ? (names_host(link) ? 2 * REDIAL_MS : REDIAL_MS)
                                 : DISTANT_REDIAL_MS) &&
           set_option(socket, ZMQ_CONNECT_TIMEOUT, CONNECT_TIMEOUT_MS) &&
           set_option(socket, ZMQ_IPV6, wants_ipv6(link)) &&
           set_option(socket, ZMQ_TCP_KEEPALIVE, 1) &&
           set_option(socket, ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_S) &&
           set_option(socket, ZMQ_TCP_KEEPALIVE_INTVL, KEEPALIVE_S) &&
           set_option(socket, ZMQ_TCP_KEEPALIVE_CNT, 3) &&
           (!link->has_keys || set_keys(socket, &link->keys));
}

static bool start_monitor(tv_zmq_link *link) {
    char address[64];
    snprintf(address, sizeof address, "inproc://monitor-%" PRIu64, link->dials++);
    link->monitor = zmq_socket(link->context, ZMQ_PAIR);
    return link->monitor && set_option(link->monitor, ZMQ_LINGER, 0) &&
           set_option(link->monitor, ZMQ_RCVHWM, 0) &&
           zmq_socket_monitor(link->socket, address, WATCHED_EVENTS) == 0 &&
           zmq_connect(link->monitor, address) == 0;
}

static tickvol_status dial(tv_zmq_link *link) {
    tickvol_status status = TICKVOL_OK;
    link->socket = zmq_socket(link->context, link->type);
    if (!link->socket || !configure(link) || !start_monitor(link))
        status = errno == EINTR ? TICKVOL_INTERRUPTED : TICKVOL_FAILED;
    else if (zmq_connect(link->socket, link->endpoint) != 0)
        status = errno == EINTR ? TICKVOL_INTERRUPTED : TICKVOL_INVALID;
    if (!status)
        return status;
    tv_client_explain("cannot connect to %s: %s%s", link->endpoint, zmq_strerror(errno),
                      status == TICKVOL_INVALID
                          ? "; an endpoint looks like tcp://127.0.0.1:5571 or ipc:///path/to.sock"
                          : "");
    tv_zmq_link_hang_up(link);
    return status;
}

tickvol_status tv_zmq_link_open(tv_zmq_link *link, int type, const char *endpoint,
                                const tickvol_keys *keys) {
    link->type = type;
    link->has_keys = keys != NULL;
    if (keys)
        link->keys = *keys;
    link->endpoint = strdup(endpoint);
    link->context = zmq_ctx_new();
    return link->endpoint && link->context ? dial(link) : TV_CLIENT_NO_MEMORY();
}

void tv_zmq_link_hang_up(tv_zmq_link *link) {
    if (link->socket) {
        /* First, or libzmq's thread could block for ever on an event that nobody will read. */
        zmq_socket_monitor(link->socket, NULL, 0);
        zmq_close(link->socket);
    }
    if (link->monitor)
        zmq_close(link->monitor);
    link->socket = link->monitor = NULL;
    link->connected = false;
    link->redial_ns = tv_zmq_link_deadline(REDIAL_MS);
}

void tv_zmq_link_close(tv_zmq_link *link) {
    tv_zmq_link_hang_up(link);
    while (link->context && zmq_ctx_term(link->context) != 0 && errno == EINTR)
        continue;
    free(link->endpoint);
    explicit_bzero(link, sizeof *link);
}

int64_t tv_zmq_link_deadline(int timeout_ms) {
    return timeout_ms < 0 ? INT64_MAX : tv_monotonic_now_ns() + timeout_ms * NS_PER_MS;
}

static long ms_until(int64_t deadline_ns) {
    if (deadline_ns == INT64_MAX)
        return -1;
    const int64_t now_ns = tv_monotonic_now_ns();
    return deadline_ns > now_ns ? (deadline_ns - now_ns + NS_PER_MS - 1) / NS_PER_MS : 0;
}

/* The next ZMQ_EVENT_ value, or 0. */
static int take_event(tv_zmq_link *link) {
    uint16_t event = 0;
    if (zmq_recv(link->monitor, &event, sizeof event, ZMQ_DONTWAIT) < 0)
        return 0;
    char address;
    while (zmq_recv(link->monitor, &address, 0, 0) < 0 && errno == EINTR)
        continue;
    return event;
}

static const char *key_advice(const tv_zmq_link *link) {
    return link->has_keys ? "check that it uses CURVE, and that the server key is its public key"
                          : "check that it is the right socket, and whether it requires keys";
}

static tickvol_status explain_denial(const tv_zmq_link *link, int event) {
    if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH)
        return TV_CLIENT_FAIL(TICKVOL_DENIED,
                              "the daemon at %s does not admit this key: add its public half to "
                              "security.feed_keys, read_keys or control_keys",
                              link->endpoint);
    return TV_CLIENT_FAIL(TICKVOL_DENIED, "the daemon at %s refused the handshake: %s",
                          link->endpoint, key_advice(link));
}

static tickvol_status explain_silence(const tv_zmq_link *link) {
    if (link->connected)
        tv_client_explain("the daemon at %s has not answered", link->endpoint);
    else if (link->handshake_broke)
        tv_client_explain("the daemon at %s breaks off the handshake: %s", link->endpoint,
                          key_advice(link));
    else if (link->failed_lookups >= ADDRESS_FAMILIES)
        tv_client_explain("cannot look up the host of %s: check its name, and the resolver",
                          link->endpoint);
    else
        tv_client_explain("no daemon answers at %s: start tickvold, or check the endpoint",
                          link->endpoint);
    return TICKVOL_TIMEOUT;
}

/* libzmq asks for the addresses of one family, and tries only the first. */
static void try_other_family(tv_zmq_link *link) {
    link->tries_ipv6 = !link->tries_ipv6;
    if (link->type == ZMQ_SUB) /* the socket stays, since it holds the subscriptions */
        link->must_redial = true;
    link->redial_ns = tv_zmq_link_deadline(REDIAL_MS);
}

/* Acts on one event of the monitor. TICKVOL_TIMEOUT if it changes nothing for the owner. */
static tickvol_status follow_monitor(tv_zmq_link *link, tv_zmq_link_event *change) {
    const int event = take_event(link);
    const bool was_connected = link->connected;
    if (!event)
        return TICKVOL_TIMEOUT;
    link->connected = event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED;
    link->connections += link->connected;
    link->must_redial &= !link->connected;
    const bool is_retry = event == ZMQ_EVENT_CONNECT_RETRIED;
    const bool lookup_failed = is_retry && !link->attempt_ended && names_host(link);
    link->attempt_ended = !is_retry && !link->connected;
    if (lookup_failed || !is_retry)
        link->failed_lookups = lookup_failed ? link->failed_lookups + 1 : 0;
    if (event != ZMQ_EVENT_DISCONNECTED && !is_retry)
        link->handshake_broke = !link->connected && event != ZMQ_EVENT_CLOSED;
    if (names_host(link) && (lookup_failed || event == ZMQ_EVENT_CLOSED))
        try_other_family(link);
    if (!link->connected && link->type != ZMQ_SUB)
        tv_zmq_link_hang_up(link);
    if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH || event == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL)
        return explain_denial(link, event);
    *change = link->connected ? TV_ZMQ_LINK_UP : TV_ZMQ_LINK_DOWN;
    return link->connected != was_connected ? TICKVOL_OK : TICKVOL_TIMEOUT;
}

static tickvol_status explain_poll_failure(void) {
    return errno == EINTR ? TV_CLIENT_FAIL(TICKVOL_INTERRUPTED, "interrupted by a signal")
                          : TV_CLIENT_FAIL(TICKVOL_FAILED, "cannot poll: %s", zmq_strerror(errno));
}

static tickvol_status wait_once(tv_zmq_link *link, int64_t deadline_ns, tv_zmq_link_event *event) {
    if (!link->socket) {
        const int64_t until_ns = deadline_ns < link->redial_ns ? deadline_ns : link->redial_ns;
        if (zmq_poll(NULL, 0, ms_until(until_ns)) < 0)
            return explain_poll_failure();
        const tickvol_status status = ms_until(link->redial_ns) ? TICKVOL_OK : dial(link);
        return status ? status : TICKVOL_TIMEOUT;
    }
    if (link->must_redial && link->redial_ns < deadline_ns)
        deadline_ns = link->redial_ns;
    zmq_pollitem_t items[] = {{link->socket, 0, ZMQ_POLLIN, 0}, {link->monitor, 0, ZMQ_POLLIN, 0}};
    if (zmq_poll(items, 2, ms_until(deadline_ns)) < 0)
        return explain_poll_failure();
    /* Answers that came before a loss are read before the loss is. */
    if (items[1].revents && !(items[0].revents && link->connected))
        return follow_monitor(link, event);
    if (link->must_redial && !items[0].revents && !ms_until(link->redial_ns)) {
        zmq_disconnect(link->socket, link->endpoint);
        link->must_redial = !set_option(link->socket, ZMQ_IPV6, wants_ipv6(link)) ||
                            zmq_connect(link->socket, link->endpoint) != 0;
    }
    *event = TV_ZMQ_LINK_READABLE;
    return items[0].revents ? TICKVOL_OK : TICKVOL_TIMEOUT;
}

tickvol_status tv_zmq_link_wait(tv_zmq_link *link, int64_t deadline_ns, tv_zmq_link_event *event) {
    tickvol_status status;
    do
        status = wait_once(link, deadline_ns, event);
    while (status == TICKVOL_TIMEOUT && ms_until(deadline_ns));
    return status == TICKVOL_TIMEOUT ? explain_silence(link) : status;
}

static bool send_frame(tv_zmq_link *link, const void *data, size_t size, int more) {
    while (zmq_send(link->socket, data, size, ZMQ_DONTWAIT | more) < 0)
        if (errno != EINTR)
            return false;
    return true;
}

bool tv_zmq_link_request(tv_zmq_link *link, uint64_t id, const void *body, size_t size) {
    return tv_zmq_link_request_on(link, id, NULL, body, size);
}

bool tv_zmq_link_request_on(tv_zmq_link *link, uint64_t id, const char *topic, const void *body,
                            size_t size) {
    const bool sent = send_frame(link, &id, sizeof id, ZMQ_SNDMORE) &&
                      send_frame(link, "", 0, ZMQ_SNDMORE) &&
                      (!topic || send_frame(link, topic, strlen(topic), ZMQ_SNDMORE)) &&
                      send_frame(link, body, size, 0);
    if (!sent)
        tv_zmq_link_hang_up(link);
    return sent;
}

static void keep_frame(zmq_msg_t *frame, tv_bytes *out) {
    tv_bytes_clear(out);
    tv_put_raw(out, zmq_msg_data(frame), zmq_msg_size(frame));
    tv_put_u8(out, 0);
    out->size = out->failed ? 0 : out->size - 1;
}

/* A message that is taken without a wait may have followed a handshake whose event is unread. */
static void note_handshake(tv_zmq_link *link) {
    zmq_pollitem_t item = {link->monitor, 0, ZMQ_POLLIN, 0};
    tv_zmq_link_event change;
    while (!link->connected && zmq_poll(&item, 1, 0) > 0)
        follow_monitor(link, &change);
}

bool tv_zmq_link_receive(tv_zmq_link *link, tv_bytes *first, tv_bytes *last) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    const bool found = link->socket && zmq_msg_recv(&frame, link->socket, ZMQ_DONTWAIT) >= 0;
    if (found) {
        keep_frame(&frame, first);
        for (bool more = zmq_msg_more(&frame); more;)
            more = zmq_msg_recv(&frame, link->socket, ZMQ_DONTWAIT) < 0 ? errno == EINTR
                                                                        : zmq_msg_more(&frame);
        keep_frame(&frame, last);
        if (link->type == ZMQ_SUB) /* the others ask only once they are connected */
            note_handshake(link);
    }
    zmq_msg_close(&frame);
    return found;
}

uint64_t tv_zmq_link_answered_id(const tv_bytes *first) {
    uint64_t id = UINT64_MAX;
    if (first->size == sizeof id)
        memcpy(&id, first->data, sizeof id);
    return id;
}

bool tv_zmq_link_answers(const tv_bytes *first, uint64_t id) {
    return tv_zmq_link_answered_id(first) == id;
}
