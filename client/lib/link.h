/* One socket to the daemon, and the knowledge of whether it is connected.
 *
 * libzmq reconnects silently, and then sends whatever is left in its queue, though what went before
 * may have died with the daemon. So a DEALER link never lets it: on a loss it drops the socket with
 * its queue, dials afresh, and tells its owner. A SUB link has nothing to lose that way. */
#pragma once

#include "client/lib/keys.h"
#include "proto/base/bytes.h"

typedef struct {
    void *context, *socket, *monitor;
    char *endpoint;
    int type;
    bool has_keys;
    tickvol_keys keys;
    bool connected;
    bool handshake_broke; /* since the last connection: a hint that the keys are wrong */
    /* Where the endpoint names a host. A retry that follows no attempt means a failed lookup. */
    bool attempt_ended, tries_ipv6, must_redial;
    unsigned failed_lookups; /* running */
    uint64_t dials, connections;
    int64_t redial_ns; /* when, while there is no socket or it must redial */
} tv_zmq_link;

/* `link` starts zeroed, and must be closed even if this fails. */
tickvol_status tv_zmq_link_open(tv_zmq_link *link, int type, const char *endpoint,
                                const tickvol_keys *keys);
void tv_zmq_link_close(tv_zmq_link *link);
void tv_zmq_link_hang_up(
    tv_zmq_link *link); /* drops the socket and its queue; a later wait dials again */

/* A monotonic time, `timeout_ms` from now. */
int64_t tv_zmq_link_deadline(int timeout_ms);

typedef enum { TV_ZMQ_LINK_READABLE, TV_ZMQ_LINK_UP, TV_ZMQ_LINK_DOWN } tv_zmq_link_event;
/* TICKVOL_OK once there is an event. On a timeout, the error says why the daemon may be silent. */
tickvol_status tv_zmq_link_wait(tv_zmq_link *link, int64_t deadline_ns, tv_zmq_link_event *event);

/* Sends [id][empty][body]. If that fails, the link is hung up. */
bool tv_zmq_link_request(tv_zmq_link *link, uint64_t id, const void *body, size_t size);
/* Likewise [id][empty][topic][body], unless the topic is NULL. */
bool tv_zmq_link_request_on(tv_zmq_link *link, uint64_t id, const char *topic, const void *body,
                            size_t size);
/* Takes a waiting message's first and last frames, each followed by a NUL that `size` leaves out.
 * False if there is none. */
bool tv_zmq_link_receive(tv_zmq_link *link, tv_bytes *first, tv_bytes *last);
uint64_t tv_zmq_link_answered_id(const tv_bytes *first); /* UINT64_MAX if it is no id */
bool tv_zmq_link_answers(const tv_bytes *first, uint64_t id);
