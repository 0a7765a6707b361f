/* An exchange's websocket interface, as data: a row of the table in known.c, or a user's file. */
#pragma once

#include "proto/base/error.h"

#include <stddef.h>

enum { TV_CHANNELS_MAX = 16 };

/* One kind of message. `when` is a mapping's conditions, separated by spaces, that must all hold
 * of the message; a bare path holds if the member is there. */
typedef struct {
    const char *when;
    const char *mapping;  /* NULL if it holds no tick. Its id, or else its seq, names a trade. */
    const char *interval; /* of candles: the path of what tells one length from another */
} tv_channel;

/* The messages that a link acts on, or shows. */
typedef enum {
    TV_SIGN_ERROR,      /* beyond the usual forms */
    TV_SIGN_NOTICE,     /* likewise: news for the user */
    TV_SIGN_GREETING,   /* nothing is to be sent before it */
    TV_SIGN_LOGGED_IN,  /* the answer to a good login */
    TV_SIGN_DENIED,     /* the answer to one that will never do */
    TV_SIGN_SUBSCRIBED, /* the answer to each subscription, which the next waits for */
    TV_SIGN_COUNT
} tv_sign;

typedef struct {
    const char *key, *name; /* for --exchange, and for people */
    const char *urls;       /* globs over a host and path, separated by spaces */
    /* Subscriptions, one message a line, in the syntax of subscription.h. Either may be NULL. */
    const char *trades, *quotes;
    size_t symbols_per_message; /* 0: the usual number */
    const char *ping;           /* what it wants to hear, beyond the protocol's own pings */
    const char *snapshot;       /* conditions: this is the history that it sends on subscribing */
    const char *login;          /* in the syntax of login.h */
    const char *signs[TV_SIGN_COUNT]; /* conditions, or NULL */
    bool refuses_singly; /* a bad symbol is known to cost no other in its subscription */
    struct {
        const char *text; /* said before connecting to one of its own URLs; may be NULL */
        int port;         /* only to this one, unless it is 0 */
    } warning;
    tv_channel channels[TV_CHANNELS_MAX]; /* up to the first whose `when` is NULL */
} tv_exchange_spec;

/* Each ends with an entry that is NULL or has no key. */
extern const tv_exchange_spec tv_exchanges[];
extern const char *const tv_exchange_errors[]; /* conditions: the usual forms of an error */
extern const char *const tv_exchange_notices[];

/* The first whose globs fit; NULL if none does. */
const tv_exchange_spec *tv_exchange_at(const char *host, const char *path);
