/* A websocket that stays connected, as a pipe with one JSON message on each line.
 *
 * A thread of its own connects, subscribes, answers and sends pings, notices silence, and connects
 * again after a loss. What a server sends twice comes twice: that is for the reader to see. */
#pragma once

#include "client/websocket/address.h"
#include "client/websocket/spool.h"

/* The texts outlive the websocket. In one that is sent, {time} stands for the Unix time. */
typedef struct {
    tv_address address;
    const char *ca_file;       /* the authorities to trust; NULL for the system's */
    const char *subscriptions; /* terminated texts, end to end, sent on each connection */
    size_t subscriptions_size; /* bytes */
    const char *ping;          /* sent with each of the protocol's own pings; may be NULL */
    double silence_s;          /* a link that brings no message for so long is made again */
    bool once;                 /* end with the first connection */
} tv_websocket_options;

typedef struct tv_websocket tv_websocket;

/* Begins to connect. NULL on failure. */
tv_websocket *tv_websocket_open(const tv_websocket_options *options, tv_error *error);
void tv_websocket_close(tv_websocket *websocket); /* NULL is fine */

int tv_websocket_fd(const tv_websocket *websocket); /* the websocket closes it */

/* Takes the next notice of a loss, a new connection or a message that was left out. */
bool tv_websocket_notice(tv_websocket *websocket, char text[TV_NOTICE_SIZE]);

/* Closes the link. The pipe ends after what has been received. */
void tv_websocket_stop(tv_websocket *websocket);

/* Once the pipe has ended: false, with the cause, if that was a failure. */
bool tv_websocket_outcome(tv_websocket *websocket, tv_error *error);
