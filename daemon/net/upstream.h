/* A publisher that the daemon dials. Each has a socket of its own, so that one's troubles and one's
 * floods leave the others alone. */
#pragma once

#include "daemon/net/lookup.h"
#include "daemon/net/receiver.h"

/* Starts zeroed. Close it, after the loop, whether or not it opened. */
typedef struct {
    tv_receiver receiver;
    size_t index; /* in ingest.connect */
    tv_socket monitor;
    uv_timer_t timer; /* runs while there is no link */

    enum { TV_DIALLING, TV_LINKED, TV_RETRYING, TV_DROPPED } state;
    int64_t state_ns, unlinked_ns; /* since when: monotonic */
    bool handshake_failed;
    char dialled[2 * TV_HOST_SIZE]; /* the endpoint that libzmq has, or empty */

    /* Where the endpoint names a host. */
    char host[TV_HOST_SIZE];
    tv_lookup *lookup;
    int64_t lookup_ns; /* when the latest was started */
    tv_addresses addresses;
    size_t turn; /* of the address to try next */
} tv_upstream;

bool tv_upstream_open(tv_upstream *upstream, const tv_net_context *net_context, size_t index,
                      tv_error *error);
void tv_upstream_close(tv_upstream *upstream);
