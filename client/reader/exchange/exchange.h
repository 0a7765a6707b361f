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

typedef struct {
    const char *key, *name; /* for --exchange, and for people */
    const char *urls;       /* globs over a host and path, separated by spaces */
    /* Subscriptions, one message a line, in the syntax of subscription.h. Either may be NULL. */
    const char *trades, *quotes;
    size_t symbols_per_message; /* 0: the usual number */
    const char *ping;           /* what it wants to hear, beyond the protocol's own pings */
    const char *snapshot;       /* conditions: this is the history that it sends on subscribing */
    const char *error;          /* conditions: this is an error, beyond the usual forms */
    tv_channel channels[TV_CHANNELS_MAX]; /* up to the first whose `when` is NULL */
} tv_exchange_spec;

/* Both end with an entry that is NULL or has no key. */
extern const tv_exchange_spec tv_exchanges[];
extern const char *const tv_exchange_errors[]; /* conditions: the usual forms of an error */

/* The first whose globs fit; NULL if none does. */
const tv_exchange_spec *tv_exchange_at(const char *host, const char *path);
