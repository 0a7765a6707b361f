/* The control socket: passes each request to the commands, and the reply back when it comes. */
#pragma once

#include "daemon/net/socket.h"

bool tv_control_socket_open(tv_socket *socket, const tv_net_context *net_context, tv_error *error);
