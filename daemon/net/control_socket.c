#include "daemon/net/control_socket.h"

#include "daemon/control/commands.h"
#include "daemon/control/panel_job.h"
#include "daemon/net/access.h"
#include "daemon/net/router.h"
#include "daemon/net/unread.h"
#include "daemon/runtime/counters.h"

#include <stdlib.h>
#include <string.h>

enum { REQUESTS_AT_A_TIME = 16, FRAME_BYTES_MAX = 4 * TV_COMMAND_BYTES_MAX };

/* Options of libzmq's draft API. With them, a client's leaving is an empty message from it. */
enum { ROUTER_NOTIFY = 97, NOTIFY_DISCONNECT = 2 };

typedef struct tv_caller {
    struct tv_caller *next;
    tv_socket *socket;
    uint32_t client; /* a hash of its identity */
    tv_bytes envelope;
} caller;

static uint32_t client_of(tv_frames *request) {
    return tv_crc32(zmq_msg_data(&request->frames[0]), zmq_msg_size(&request->frames[0]));
}

static void abandon_work_of(const tv_socket *socket, uint32_t client) {
    for (const caller *each = socket->callers; each; each = each->next)
        if (each->client == client)
            tv_panel_jobs_abandon(socket->core, each);
}

static void send_reply(void *context, const char *json, size_t size, const tv_error *error) {
    (void)error;
    caller *asker = context;
    tv_socket *socket = asker->socket;
    caller **link = &socket->callers;
    while (*link != asker)
        link = &(*link)->next;
    *link = asker->next;
    tv_cursor envelope = {asker->envelope.data, asker->envelope.size, false};
    zmq_msg_t body;
    if (!tv_unread_reply(&body, asker->client, json, size)) {
        tv_router_reply(socket, &envelope, json, size);
    } else if (!tv_envelope_send(socket, &envelope) || !tv_socket_send_last(socket, &body)) {
        zmq_msg_close(&body);
        tv_count(TV_REPLIES_DROPPED, 1);
        abandon_work_of(socket, asker->client);
    }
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
    asker->client = client_of(request);
    asker->next = socket->callers;
    socket->callers = asker;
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

/* A client that is still there has sent an empty request, and is answered. */
static void take_leave(tv_socket *socket, tv_frames *request) {
    static const char reply[] = "{\"ok\":false,\"error\":\"the request is empty\"}";
    abandon_work_of(socket, client_of(request));
    if (tv_socket_send(socket, zmq_msg_data(&request->frames[0]), zmq_msg_size(&request->frames[0]),
                       true))
        tv_socket_send(socket, reply, sizeof reply - 1, false);
}

static bool read_requests(tv_socket *socket) {
    tv_frames request = {0};
    for (int i = 0; i < REQUESTS_AT_A_TIME; i++) {
        if (!tv_socket_receive(socket, &request))
            return false;
        if (request.count == 2 && zmq_msg_size(&request.frames[1]) == 0)
            take_leave(socket, &request);
        else
            take_request(socket, &request, false);
    }
    tv_frames_clear(&request);
    return true;
}

bool tv_control_socket_open(tv_socket *socket, const tv_net_context *net_context, tv_error *error) {
    if (!tv_router_open(socket, net_context, read_requests, error))
        return false;
    /* Where libzmq lacks this, the first reply that cannot be sent tells as much. */
    zmq_setsockopt(socket->zmq, ROUTER_NOTIFY, &(int){NOTIFY_DISCONNECT}, sizeof(int));
    tv_socket_limit_frames(socket, FRAME_BYTES_MAX);
    return tv_socket_listen(socket, "control", &net_context->core->config->options.control.bind,
                            TV_ROLE_CONTROL, error);
}
