/* The control socket: passes each request to the commands, and the reply back when it comes. */
#pragma once

#include "daemon/net/socket.h"

bool tv_console_open(tv_socket *socket, const tv_wiring *wiring, tv_error *error);
