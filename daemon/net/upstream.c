/* When a link drops, libzmq dials again by itself, and says so. But after a frame over its size
 * limit, or a refused handshake, it gives up for good. So a drop that no retry follows is redialled
 * from here. Redialling after every drop would throw away ticks that are still to be read. */
#include "daemon/net/upstream.h"

#include "daemon/net/access.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { REDIAL_MS = 500, EVENTS_AT_A_TIME = 64 };

static const char *endpoint_of(const tv_upstream *upstream) {
    return upstream->inlet.socket.core->config->options.ingest.connect.items[upstream->index];
}

static void redial(uv_timer_t *timer) {
    tv_upstream *upstream = timer->data;
    tv_socket *socket = &upstream->inlet.socket;
    if (!socket->reading || upstream->inlet.under_way.count)
        return; /* first read what did arrive */
    tv_count(TV_REDIALS, 1);
    TV_LOG(TV_LOG_WARNING,
           "dialling %s afresh: it sent a frame far over limits.message_bytes, or the handshake "
           "failed",
           endpoint_of(upstream));
    zmq_disconnect(socket->zmq, endpoint_of(upstream));
    tv_error error;
    if (tv_socket_dial(socket, endpoint_of(upstream), &error))
        uv_timer_stop(timer);
    else
        TV_LOG(TV_LOG_ERROR, "%s", error.message);
    tv_socket_look_again(socket);
}

static void follow(tv_upstream *upstream, uint16_t event) {
    if (event == ZMQ_EVENT_DISCONNECTED) {
        TV_LOG(TV_LOG_INFO, "lost the link to %s", endpoint_of(upstream));
        uv_timer_start(&upstream->redial, redial, REDIAL_MS, REDIAL_MS);
        return;
    }
    uv_timer_stop(&upstream->redial);
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED)
        TV_LOG(TV_LOG_INFO, "linked to %s", endpoint_of(upstream));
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

static bool open_monitor(tv_upstream *upstream, const tv_wiring *wiring, tv_error *error) {
    char address[64];
    snprintf(address, sizeof address, "inproc://monitor-%zu", upstream->index);
    if (!tv_socket_open(&upstream->monitor, wiring, ZMQ_PAIR, read_events, error))
        return false;
    /* Were this queue to fill, libzmq's own thread would wait for it. */
    tv_socket_set(&upstream->monitor, ZMQ_RCVHWM, 0);
    if (zmq_socket_monitor(upstream->inlet.socket.zmq, address,
                           ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_CONNECT_RETRIED |
                               ZMQ_EVENT_HANDSHAKE_SUCCEEDED) != 0 ||
        zmq_connect(upstream->monitor.zmq, address) != 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot monitor a socket: %s", zmq_strerror(errno));
    tv_socket_set_reading(&upstream->monitor, true);
    return true;
}

bool tv_upstream_open(tv_upstream *upstream, const tv_wiring *wiring, size_t index,
                      tv_error *error) {
    upstream->index = index;
    uv_timer_init(&wiring->core->loop.uv, &upstream->redial);
    upstream->redial.data = upstream;
    return tv_inlet_open(&upstream->inlet, wiring, false, error) &&
           open_monitor(upstream, wiring, error) &&
           tv_socket_dial(&upstream->inlet.socket, endpoint_of(upstream), error) &&
           tv_core_note_address(wiring->core, "connect", endpoint_of(upstream), error);
}

void tv_upstream_close(tv_upstream *upstream) {
    if (upstream->inlet.socket.zmq)
        zmq_socket_monitor(upstream->inlet.socket.zmq, NULL, 0);
    tv_socket_close(&upstream->monitor);
    tv_inlet_close(&upstream->inlet);
}
