/* Where the two programs meet when nobody says otherwise. Only the environment is read here:
 * making folders and probing sockets is for the caller. */
#pragma once

#include "proto/base/error.h"

#include <stddef.h>

#define TV_DEFAULT_INGEST "tcp://127.0.0.1:5570"
#define TV_DEFAULT_FEED "tcp://127.0.0.1:5571"
#define TV_DEFAULT_PUBLISH "tcp://127.0.0.1:5572"
#define TV_DEFAULT_HTTP "127.0.0.1:5574"

enum { TV_PLACE_SIZE = 4096 };

/* tickvol.db in $STATE_DIRECTORY, else in $XDG_STATE_HOME/tickvol or ~/.local/state/tickvol. */
bool tv_default_store_path(char path[TV_PLACE_SIZE], tv_error *error);

/* The ipc endpoints where a daemon's control socket may be, likeliest first: control.sock in
 * $RUNTIME_DIRECTORY, $XDG_RUNTIME_DIR/tickvol, /tmp/tickvol-UID and /run/tickvol (the system's).
 * The daemon binds number 0, and a client takes the first that is listening. False past the last.
 *
 * Anyone can make a folder in /tmp, so both sides must check that theirs is the user's own. */
bool tv_control_candidate(size_t index, char endpoint[TV_PLACE_SIZE]);

/* The host in tcp://HOST:PORT or tcp://SOURCE;HOST:PORT, if it is a name that must be looked up.
 * It points into `endpoint`. NULL for an address, or for another transport. */
const char *tv_endpoint_host_name(const char *endpoint, size_t *length);
