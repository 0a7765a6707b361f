/* Finding a daemon's control socket on this machine. */
#pragma once

#include "client/lib/tickvol.h"
#include "proto/places.h"

/* The first of the usual places where a daemon listens. Else TICKVOL_UNREACHABLE, or
 * TICKVOL_DENIED if there is one that this user may not open. */
tickvol_status tv_discover_control(char endpoint[TV_PLACE_SIZE]);

/* TICKVOL_DENIED for an ipc socket that this user may not open, about which libzmq is silent. */
tickvol_status tv_check_socket_access(const char *endpoint);
