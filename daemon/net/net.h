/* All of the daemon's ZeroMQ sockets. For the main thread. */
#pragma once

#include "daemon/core/core.h"

typedef struct tv_net tv_net;

/* Binds and dials, but reads nothing yet. Even on failure it may set `*net`, whose handles are on
 * the loop: close it when the loop has been closed. */
bool tv_net_open(tv_net **net, tv_core *core, tv_error *error);
void tv_net_close(tv_net *net); /* NULL is fine */

/* Whether ticks, commands and subscriptions are read. Replies and estimates go out regardless. */
void tv_net_set_started(tv_net *net, bool started);

/* Sends [topic][payload] to whoever has subscribed, and never waits. */
void tv_net_publish(tv_net *net, const char *topic, const void *payload, size_t size);

/* Told of each new subscription, so that it can send what it last sent on that topic. */
typedef struct tv_subscription_listener {
    void (*hear)(struct tv_subscription_listener *listener, const char *prefix, size_t length);
} tv_subscription_listener;
void tv_net_hear_subscriptions(tv_net *net, tv_subscription_listener *listener); /* one at most */
