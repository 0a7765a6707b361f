#include "daemon/net/router.h"

#include "daemon/runtime/counters.h"

enum {
    ENVELOPE_BYTES_MAX = 1024,
    REQUESTS_PER_PEER = 64, /* wait in libzmq, and further ones in the sender */
    REPLIES_PER_PEER = 10000,
};

bool tv_router_open(tv_socket *socket, const tv_net_context *net_context, tv_read_fn *read,
                    tv_error *error) {
    if (!tv_socket_open(socket, net_context, ZMQ_ROUTER, read, error))
        return false;
    tv_socket_set(socket, ZMQ_RCVHWM, REQUESTS_PER_PEER);
    tv_socket_set(socket, ZMQ_SNDHWM, REPLIES_PER_PEER);
    tv_socket_set(socket, ZMQ_ROUTER_MANDATORY, 1); /* or a drop would be silent */
    tv_socket_set(socket, ZMQ_ROUTER_HANDOVER, 1);  /* a peer may come back under its own name */
    return true;
}

size_t tv_envelope_measure(tv_frames *request) {
    size_t bytes = 0;
    for (size_t i = 1; i + 1 < request->count; i++) {
        const size_t size = zmq_msg_size(&request->frames[i]);
        if (size == 0)
            return bytes <= ENVELOPE_BYTES_MAX ? i + 1 : 0;
        bytes += size;
    }
    return 1;
}

void tv_envelope_put(tv_bytes *out, tv_frames *request, size_t count) {
    tv_put_u8(out, (uint8_t)count);
    for (zmq_msg_t *frame = request->frames; frame < request->frames + count; frame++) {
        tv_put_u16(out, (uint16_t)zmq_msg_size(frame));
        tv_put_raw(out, zmq_msg_data(frame), zmq_msg_size(frame));
    }
}

bool tv_envelope_send(tv_socket *socket, tv_cursor *in) {
    bool sent = true;
    for (size_t frames = tv_get_u8(in); frames; frames--) {
        const size_t frame_size = tv_get_u16(in);
        const uint8_t *frame = tv_get_raw(in, frame_size);
        sent = sent && tv_socket_send(socket, frame, frame_size, true);
    }
    return sent;
}

void tv_router_reply(tv_socket *socket, tv_cursor *in, const void *reply, size_t size) {
    if (!tv_envelope_send(socket, in) || !tv_socket_send(socket, reply, size, false))
        tv_count(TV_REPLIES_DROPPED, 1);
}
