#include "client/lib/discovery.h"
#include "client/lib/failure.h"
#include "client/lib/received.h"
#include "proto/times.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

enum {
    START_UP_MS = 3000, /* how long an absent daemon is waited for: it may just have been started */
    SEARCH_PAUSE_MS = 50,
};

struct tickvol_control {
    tv_zmq_link link;   /* not open until there is an endpoint */
    tickvol_keys *keys; /* for then; NULL, or the member below */
    tickvol_keys own_keys;
    bool discovers;
    uint64_t requests;
    tickvol_message reply;
};

tickvol_status tickvol_control_open(const char *endpoint, const tickvol_keys *keys,
                                    tickvol_control **control) {
    *control = NULL;
    tickvol_control *made = calloc(1, sizeof *made);
    if (!made)
        return TV_CLIENT_NO_MEMORY();
    if (keys)
        made->keys = memcpy(&made->own_keys, keys, sizeof *keys);
    made->discovers = !endpoint;
    tickvol_status status = endpoint ? tv_check_socket_access(endpoint) : TICKVOL_OK;
    if (!status && endpoint)
        status = tv_zmq_link_open(&made->link, ZMQ_DEALER, endpoint, keys);
    if (status)
        tickvol_control_close(made);
    else
        *control = made;
    return status;
}

void tickvol_control_close(tickvol_control *control) {
    if (!control)
        return;
    tv_zmq_link_close(&control->link);
    tv_received_free(&control->reply);
    explicit_bzero(control, sizeof *control);
    free(control);
}

static tickvol_status discover(tickvol_control *control, int64_t deadline_ns) {
    char endpoint[TV_PLACE_SIZE];
    tickvol_status status;
    while ((status = tv_discover_control(endpoint)) == TICKVOL_UNREACHABLE &&
           tv_monotonic_now_ns() < deadline_ns)
        poll(NULL, 0, SEARCH_PAUSE_MS);
    tv_zmq_link_close(&control->link);
    return status ? status : tv_zmq_link_open(&control->link, ZMQ_DEALER, endpoint, control->keys);
}

/* Notices a loss since the last request, so that this one is not sent into the void. */
static void catch_up(tickvol_control *control) {
    tv_zmq_link_event event;
    while (control->link.connected && !tv_zmq_link_wait(&control->link, 0, &event))
        tv_received_take(&control->reply, &control->link);
}

static tickvol_status connect_to_daemon(tickvol_control *control, int64_t deadline_ns) {
    const int64_t start_up_ns = tv_zmq_link_deadline(START_UP_MS);
    if (start_up_ns < deadline_ns)
        deadline_ns = start_up_ns;
    catch_up(control);
    tickvol_status status = TICKVOL_OK;
    if (!control->link.connected && control->discovers)
        status = discover(control, deadline_ns);
    for (tv_zmq_link_event event; !status && !control->link.connected;)
        status = tv_zmq_link_wait(&control->link, deadline_ns, &event);
    return status == TICKVOL_TIMEOUT ? TICKVOL_UNREACHABLE : status;
}

static tickvol_status explain_loss(const tv_zmq_link *link) {
    return TV_CLIENT_FAIL(TICKVOL_UNREACHABLE, "the daemon at %s went away before it answered",
                          link->endpoint);
}

static tickvol_status await_reply(tickvol_control *control, int64_t deadline_ns) {
    for (;;) {
        tv_zmq_link_event event;
        tickvol_status status = tv_zmq_link_wait(&control->link, deadline_ns, &event);
        if (status)
            return status;
        if (event == TV_ZMQ_LINK_DOWN)
            return explain_loss(&control->link);
        status = tv_received_take(&control->reply, &control->link);
        if (status == TICKVOL_FAILED ||
            (!status && tv_zmq_link_answers(&control->reply.head, control->requests)))
            return status;
    }
}

tickvol_status tickvol_control_request(tickvol_control *control, const char *json, int timeout_ms,
                                       tickvol_message **reply) {
    *reply = NULL;
    const int64_t deadline_ns = tv_zmq_link_deadline(timeout_ms);
    tickvol_status status = connect_to_daemon(control, deadline_ns);
    if (!status && !tv_zmq_link_request(&control->link, ++control->requests, json, strlen(json)))
        status = explain_loss(&control->link);
    if (!status)
        status = await_reply(control, deadline_ns);
    if (status)
        return status;
    *reply = &control->reply;
    return tv_received_verdict(&control->reply);
}
