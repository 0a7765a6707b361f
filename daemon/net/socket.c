#include "daemon/net/socket.h"

#include "daemon/net/ipc.h"

#include <assert.h>
#include <errno.h>

enum {
    LINGER_MS = 500, /* libzmq would wait for ever for a peer that does not read */
    KEEPALIVE_IDLE_S = 30,
    KEEPALIVE_INTERVAL_S = 10,
    KEEPALIVE_PROBES = 3,
};

static void on_again(uv_idle_t *again);

/* ZMQ_FD signals only edges: it stays silent after a partial drain, and a send can swallow the
 * edge of a message that has just come. So after either, an idle handle has another look. That
 * also lets timers and the other sockets in between batches. */
void tv_socket_look_again(tv_socket *socket) {
    if (socket->reading)
        uv_idle_start(&socket->again, on_again);
}

static void look(tv_socket *socket) {
    uv_idle_stop(&socket->again);
    if (socket->read(socket))
        tv_socket_look_again(socket);
}

static void on_again(uv_idle_t *again) {
    look(again->data);
}

static void on_edge(uv_poll_t *poll, int status, int events) {
    (void)status, (void)events;
    look(poll->data);
}

/* The descriptor stays readable until libzmq is called, so it cannot be watched while unread. */
void tv_socket_set_reading(tv_socket *socket, bool reading) {
    if (!socket->zmq || socket->reading == reading)
        return;
    socket->reading = reading;
    if (reading) {
        uv_poll_start(&socket->poll, UV_READABLE, on_edge);
        tv_socket_look_again(socket);
    } else {
        uv_poll_stop(&socket->poll);
        uv_idle_stop(&socket->again);
    }
}

void tv_socket_set(tv_socket *socket, int option, int value) {
    while (zmq_setsockopt(socket->zmq, option, &value, sizeof value) != 0)
        assert(errno == EINTR);
}

void tv_socket_limit_frames(tv_socket *socket, uint64_t bytes) {
    const int64_t limit = (int64_t)bytes;
    zmq_setsockopt(socket->zmq, ZMQ_MAXMSGSIZE, &limit, sizeof limit);
}

bool tv_socket_open(tv_socket *socket, const tv_net_context *net_context, int type,
                    tv_read_fn *read, tv_error *error) {
    *socket = (tv_socket){
        .core = net_context->core, .zmq = zmq_socket(net_context->zmq, type), .read = read};
    int descriptor;
    size_t size = sizeof descriptor;
    if (!socket->zmq || zmq_getsockopt(socket->zmq, ZMQ_FD, &descriptor, &size) != 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot make a socket: %s", zmq_strerror(errno));
    uv_loop_t *loop = &net_context->core->loop.uv;
    const int status = uv_poll_init(loop, &socket->poll, descriptor);
    if (status != 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot watch a socket: %s", uv_strerror(status));
    uv_idle_init(loop, &socket->again);
    socket->poll.data = socket->again.data = socket;

    tv_socket_set(socket, ZMQ_LINGER, LINGER_MS);
    /* Not ZMQ_HEARTBEAT_IVL: with a full queue it aborts the process (libzmq #3937). */
    tv_socket_set(socket, ZMQ_TCP_KEEPALIVE, 1);
    tv_socket_set(socket, ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_IDLE_S);
    tv_socket_set(socket, ZMQ_TCP_KEEPALIVE_INTVL, KEEPALIVE_INTERVAL_S);
    tv_socket_set(socket, ZMQ_TCP_KEEPALIVE_CNT, KEEPALIVE_PROBES);
    return true;
}

void tv_socket_close(tv_socket *socket) {
    if (socket->zmq)
        zmq_close(socket->zmq);
    tv_ipc_release(socket->claims);
}

void tv_frames_clear(tv_frames *message) {
    while (message->count)
        zmq_msg_close(&message->frames[--message->count]);
    message->overlong = false;
}

bool tv_socket_receive(tv_socket *socket, tv_frames *message) {
    tv_frames_clear(message);
    zmq_msg_t *frame;
    do {
        if (message->count < TV_FRAMES_MAX)
            zmq_msg_init(&message->frames[message->count++]);
        else
            message->overlong = true;
        frame = &message->frames[message->count - 1];
        while (zmq_msg_recv(frame, socket->zmq, ZMQ_DONTWAIT) < 0)
            if (errno != EINTR) {
                tv_frames_clear(message);
                return false;
            }
    } while (zmq_msg_more(frame));
    return true;
}

bool tv_socket_send(tv_socket *socket, const void *data, size_t size, bool more) {
    tv_socket_look_again(socket);
    while (zmq_send(socket->zmq, data, size, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0)) < 0)
        if (errno != EINTR)
            return false;
    return true;
}

bool tv_socket_send_last(tv_socket *socket, zmq_msg_t *frame) {
    while (zmq_msg_send(frame, socket->zmq, ZMQ_DONTWAIT) < 0)
        if (errno != EINTR)
            return false;
    return true;
}
