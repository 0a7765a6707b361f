/* What a websocket is to connect to, and how. */
#pragma once

#include "client/websocket/address.h"

#include <stddef.h>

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
