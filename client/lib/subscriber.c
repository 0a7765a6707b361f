#include "client/lib/failure.h"
#include "client/lib/received.h"
#include "proto/base/array.h"
#include "proto/places.h"
#include "proto/symbol.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

struct tickvol_subscriber {
    tv_zmq_link link;
    tickvol_message message;
};

static const char *const prefixes[] = {[TICKVOL_ESTIMATE] = TV_TOPIC_ESTIMATE,
                                       [TICKVOL_ALERT] = TV_TOPIC_ALERT,
                                       [TICKVOL_HEARTBEAT] = TV_TOPIC_HEARTBEAT,
                                       [TICKVOL_RISK] = TV_TOPIC_RISK,
                                       [TICKVOL_PORTFOLIO] = TV_TOPIC_PORTFOLIO};

tickvol_status tickvol_subscriber_open(const char *endpoint, const tickvol_keys *keys,
                                       tickvol_subscriber **subscriber) {
    *subscriber = NULL;
    tickvol_subscriber *made = calloc(1, sizeof *made);
    if (!made)
        return TV_CLIENT_NO_MEMORY();
    const tickvol_status status =
        tv_zmq_link_open(&made->link, ZMQ_SUB, endpoint ? endpoint : TV_DEFAULT_PUBLISH, keys);
    if (status)
        tickvol_subscriber_close(made);
    else
        *subscriber = made;
    return status;
}

void tickvol_subscriber_close(tickvol_subscriber *subscriber) {
    if (!subscriber)
        return;
    tv_zmq_link_close(&subscriber->link);
    tv_received_free(&subscriber->message);
    free(subscriber);
}

tickvol_status tickvol_subscriber_add(tickvol_subscriber *subscriber, tickvol_kind kind,
                                      const char *symbol) {
    if ((size_t)kind >= TV_COUNT(prefixes) || !prefixes[kind] ||
        (symbol && kind == TICKVOL_HEARTBEAT))
        return TV_CLIENT_FAIL(
            TICKVOL_INVALID,
            "subscribe to estimates, risk, portfolios or alerts, or with no symbol to heartbeats");
    const char *fault = symbol ? tv_symbol_fault(symbol, strlen(symbol)) : NULL;
    if (fault)
        return TV_CLIENT_FAIL(TICKVOL_INVALID, "%s", fault);
    char named[TV_TOPIC_SIZE];
    if (symbol)
        tv_topic_make(named, prefixes[kind], symbol);
    const char *topic = symbol ? named : prefixes[kind];
    if (zmq_setsockopt(subscriber->link.socket, ZMQ_SUBSCRIBE, topic, strlen(topic)) != 0)
        return TV_CLIENT_FAIL(TICKVOL_FAILED, "cannot subscribe: %s", zmq_strerror(errno));
    return TICKVOL_OK;
}

static void read_topic(tickvol_message *message) {
    const char *topic = (const char *)message->head.data;
    for (size_t kind = 0; kind < TV_COUNT(prefixes); kind++) {
        const size_t length = prefixes[kind] ? strlen(prefixes[kind]) : 0;
        if (!length || strncmp(topic, prefixes[kind], length) != 0)
            continue;
        const size_t symbol_length = strnlen(topic + length, TV_SYMBOL_MAX + 1);
        message->kind = (tickvol_kind)kind;
        if (symbol_length) /* less the bar */
            *(char *)mempcpy(message->symbol, topic + length, symbol_length - 1) = '\0';
    }
}

tickvol_status tickvol_subscriber_next(tickvol_subscriber *subscriber, int timeout_ms,
                                       tickvol_message **message) {
    *message = NULL;
    const int64_t deadline_ns = tv_zmq_link_deadline(timeout_ms);
    tickvol_status status;
    while ((status = tv_received_take(&subscriber->message, &subscriber->link)) ==
           TICKVOL_TIMEOUT) {
        tv_zmq_link_event event;
        status = tv_zmq_link_wait(&subscriber->link, deadline_ns, &event);
        if (status)
            return status;
    }
    if (!status) {
        read_topic(&subscriber->message);
        *message = &subscriber->message;
    }
    return status;
}

int tickvol_subscriber_is_connected(const tickvol_subscriber *subscriber) {
    return subscriber->link.connected;
}
