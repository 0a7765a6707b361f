/* What a websocket is to connect to, and how. */
#pragma once

#include "client/websocket/address.h"
#include "proto/text/span.h"

#include <stddef.h>

enum { TV_SECRETS_MAX = 4 };

/* What a server's message says of those that it was sent. Several may be joined. */
typedef enum {
    TV_REPLY_GREETING = 1,
    TV_REPLY_LOGGED_IN = 2,
    TV_REPLY_SUBSCRIBED = 4,
    TV_REPLY_ERROR = 8,
    TV_REPLY_DENIED = 16, /* the key will never do */
} tv_reply;

/* What is said on each connection. In a text, {time} stands for the Unix time. */
typedef struct {
    const char *login;                   /* may be NULL */
    const char *secrets[TV_SECRETS_MAX]; /* that it holds, and that no remark may show */
    tv_span subscriptions;               /* terminated texts, end to end */
    tv_span singly;                      /* the same with one symbol in each; may be empty */
    bool greets, acknowledges;           /* the server does, so that is waited for */
    unsigned (*judge)(const void *context, tv_span message); /* on the websocket's thread */
    const void *context;
} tv_script;

/* The texts outlive the websocket. */
typedef struct {
    tv_address address;
    const char *ca_file; /* the authorities to trust; NULL for the system's */
    tv_script script;
    const char *ping; /* sent with each of the protocol's own pings; may be NULL */
    double silence_s; /* a link that brings no message for so long is made again */
    bool once;        /* end with the first connection */
} tv_websocket_options;
