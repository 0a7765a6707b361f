/* Which topics anybody wants, so that no estimate is computed or written out for nobody.
 *
 * The main thread changes it, and the shards ask. */
#pragma once

#include "daemon/runtime/table.h"
#include "proto/symbol.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    TV_SUBSCRIBED = 1,  /* on the publishing socket, which needs text */
    TV_WATCHED = 2,     /* inside the daemon, which needs the numbers */
    TV_RELAYED = 4,     /* by the other daemons of a cluster, which need text */
    TV_RISK_WANTED = 8, /* the symbol's risk as well, as text, by subscribers here or elsewhere */
};

typedef struct {
    pthread_mutex_t lock;
    tv_table prefixes;
    size_t of_length[TV_TOPIC_SIZE];
    unsigned everything; /* what could not be noted for want of memory applies to all topics */
    _Atomic uint64_t generation; /* an answer holds while this stays the same; never 0 */
} tv_interest;

void tv_interest_open(tv_interest *interest);
void tv_interest_close(tv_interest *interest);

/* Subscribing twice is subscribing once: libzmq reports only the last peer to leave. */
void tv_interest_subscribe(tv_interest *interest, const char *prefix, size_t length, bool on);
/* Watches are counted. */
void tv_interest_watch(tv_interest *interest, const char *prefix, size_t length, bool on);
/* From now on every topic has these kinds. False if it had them already. */
bool tv_interest_in_all(tv_interest *interest, unsigned kinds);

unsigned tv_interest_in(tv_interest *interest, const char *topic, size_t length);
/* Whether a symbol's risk is subscribed to here. The empty prefix does not count, so that a program
 * that takes every message gets no kind that it does not know. */
bool tv_interest_in_risk(tv_interest *interest, const char *symbol);
