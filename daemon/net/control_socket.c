#include "daemon/net/control_socket.h"

#include "daemon/control/commands.h"
#include "daemon/net/access.h"
#include "daemon/net/router.h"
#include "daemon/runtime/counters.h"

#include <stdlib.h>
#include <string.h>

enum { REQUESTS_AT_A_TIME = 16, FRAME_BYTES_MAX = 64 * TV_COMMAND_BYTES_MAX };

typedef struct {
    tv_socket *socket;
    tv_bytes envelope;
} caller;

static void send_reply(void *context, const char *json, size_t size, const tv_error *error) {
    (void)error;
    caller *asker = context;
    tv_router_reply(asker->socket, &(tv_cursor){asker->envelope.data, asker->envelope.size, false},
                    json, size);
    tv_bytes_free(&asker->envelope);
    free(asker);
}

/* Needs no memory of ours, so even then a caller is not left waiting. */
static void refuse_for_memory(tv_socket *socket, tv_frames *request, size_t envelope) {
    bool sent = envelope > 0;
    for (zmq_msg_t *frame = request->frames; sent && frame < request->frames + envelope; frame++)
        sent = tv_socket_send(socket, zmq_msg_data(frame), zmq_msg_size(frame), true);
    if (!sent || !tv_socket_send(socket, TV_NO_MEMORY_REPLY, sizeof TV_NO_MEMORY_REPLY - 1, false))
        tv_count(TV_REPLIES_DROPPED, 1);
}

static void take_request(tv_socket *socket, tv_frames *request, bool from_feed) {
    const size_t envelope = tv_envelope_measure(request);
    caller *asker = envelope ? calloc(1, sizeof *asker) : NULL;
    if (asker)
        tv_envelope_put(&asker->envelope, request, envelope);
    if (!asker || asker->envelope.failed) {
        if (asker)
            tv_bytes_free(&asker->envelope);
        free(asker);
        refuse_for_memory(socket, request, envelope);
        return;
    }
    asker->socket = socket;
    zmq_msg_t *body = &request->frames[request->count - 1];
    (from_feed ? tv_command_run_from_feed : tv_command_run)(socket->core, zmq_msg_data(body),
                                                            zmq_msg_size(body), send_reply, asker);
}

bool tv_take_backfill_request(tv_socket *socket, tv_frames *request, size_t envelope) {
    const size_t length = strlen(TV_BACKFILL_TOPIC);
    if (request->overlong || request->count != envelope + 2 ||
        zmq_msg_size(&request->frames[envelope]) != length ||
        memcmp(zmq_msg_data(&request->frames[envelope]), TV_BACKFILL_TOPIC, length) != 0)
        return false;
    take_request(socket, request, true);
    return true;
}

static bool read_requests(tv_socket *socket) {
    tv_frames request = {0};
    for (int i = 0; i < REQUESTS_AT_A_TIME; i++) {
        if (!tv_socket_receive(socket, &request))
            return false;
        take_request(socket, &request, false);
    }
    tv_frames_clear(&request);
    return true;
}

bool tv_control_socket_open(tv_socket *socket, const tv_net_context *net_context, tv_error *error) {
    if (!tv_router_open(socket, net_context, read_requests, error))
        return false;
    tv_socket_limit_frames(socket, FRAME_BYTES_MAX);
    return tv_socket_listen(socket, "control", &net_context->core->config->options.control.bind,
                            TV_ROLE_CONTROL, error);
}
