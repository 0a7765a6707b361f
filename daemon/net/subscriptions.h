/* Which connections have subscribed to each prefix. An XPUB passes on a cancel even from a peer
 * that never subscribed, so a cancel counts only if it comes from one that did. */
#pragma once

#include "daemon/shard/interest.h"

#include <zmq.h>

/* Starts zeroed but for `interest`, which it keeps up to date. */
typedef struct {
    tv_interest *interest;
    tv_table prefixes;
    bool lost_count; /* for want of memory; from then on no cancel is believed */
} tv_subscriptions;

/* `message` is a subscription or a cancel from a socket with ZMQ_XPUB_VERBOSER. */
void tv_subscriptions_note(tv_subscriptions *subscriptions, zmq_msg_t *message);
void tv_subscriptions_free(tv_subscriptions *subscriptions);
