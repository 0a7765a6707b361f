/* The XPUB socket: estimates, the latest of each for a new subscriber, and the heartbeat. */
#pragma once

#include "daemon/net/socket.h"
#include "daemon/net/subscriptions.h"

/* Starts zeroed. Close it, after the loop, whether or not it opened. */
typedef struct {
    tv_socket socket;
    tv_listener listener;
    tv_subscriptions subscriptions;
    uv_timer_t timer;
    uint64_t beats;
    tv_bytes scratch;
    /* Prefixes of symbols to replay, each terminated: those being done, and those to come. */
    tv_task replay;
    tv_bytes replaying, to_replay;
    bool is_replaying;
    /* If set, it is told of each new subscription. */
    void (*subscribed)(void *context, const char *prefix, size_t length);
    void *subscribed_context;
} tv_publisher;

bool tv_publisher_open(tv_publisher *publisher, const tv_net_context *net_context, tv_error *error);
void tv_publisher_close(tv_publisher *publisher);
void tv_publisher_set_started(tv_publisher *publisher, bool started);

/* Never waits: a subscriber whose queue is full loses the message, and the others get it. */
void tv_publisher_send(tv_publisher *publisher, const char *topic, const void *payload,
                       size_t size);
