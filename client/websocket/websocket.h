/* A websocket that stays connected, as a pipe with one JSON message on each line.
 *
 * A thread of its own connects, logs in, subscribes, answers and sends pings, notices silence, and
 * connects again after a loss. What a server sends twice comes twice: that is for the reader to
 * see. */
#pragma once

#include "client/websocket/handoff.h"
#include "client/websocket/options.h"

typedef struct tv_websocket tv_websocket;

/* Begins to connect. NULL on failure. */
tv_websocket *tv_websocket_open(const tv_websocket_options *options, tv_error *error);
void tv_websocket_close(tv_websocket *websocket); /* NULL is fine */

int tv_websocket_fd(const tv_websocket *websocket); /* the websocket closes it */

/* Takes the next notice of a loss, a new connection or a message that was left out. */
bool tv_websocket_notice(tv_websocket *websocket, char text[TV_NOTICE_SIZE]);

/* How many times all the subscriptions have been sent. */
uint64_t tv_websocket_rounds(tv_websocket *websocket);

/* Closes the link. The pipe ends after what has been received. */
void tv_websocket_stop(tv_websocket *websocket);

/* Once the pipe has ended: false, with the cause, if that was a failure. */
bool tv_websocket_outcome(tv_websocket *websocket, tv_error *error);
