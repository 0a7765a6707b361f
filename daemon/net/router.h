/* Requests and replies on a ROUTER socket.
 *
 * A request's envelope is the peer's identity and, if there is an empty frame before the last,
 * every frame up to that one. The reply goes back in it, so REQ and DEALER both work. */
#pragma once

#include "daemon/net/socket.h"

bool tv_router_open(tv_socket *socket, const tv_net_context *net_context, tv_read_fn *read,
                    tv_error *error);

/* The count of its frames; 0 if it is too large to keep, so that the request must be dropped. */
size_t tv_envelope_measure(tv_frames *request);
void tv_envelope_put(tv_bytes *out, tv_frames *request, size_t count);

/* Takes one envelope from `in`, and sends it. False if the peer is not there, or not reading. */
bool tv_envelope_send(tv_socket *socket, tv_cursor *in);
/* The same, and then the reply. One that cannot be sent is dropped and counted. */
void tv_router_reply(tv_socket *socket, tv_cursor *in, const void *reply, size_t size);
