/* The control socket: passes each request to the commands, and the reply back when it comes. */
#pragma once

#include "daemon/net/socket.h"

bool tv_control_socket_open(tv_socket *socket, const tv_net_context *net_context, tv_error *error);

/* For the feed socket. True if the message is under TV_BACKFILL_TOPIC, and so has been passed on.
 */
bool tv_take_backfill_request(tv_socket *socket, tv_frames *request, size_t envelope);
