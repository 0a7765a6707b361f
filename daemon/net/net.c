#include "daemon/net/net.h"

#include "daemon/net/access.h"
#include "daemon/net/control_socket.h"
#include "daemon/net/publisher.h"
#include "daemon/net/upstream.h"

#include <errno.h>
#include <stdlib.h>

struct tv_net {
    tv_net_context net_context;
    tv_socket authenticator, control_socket;
    tv_receiver ingest, feed;
    tv_publisher publisher;
    size_t upstream_count;
    tv_upstream upstreams[];
};

static bool open_sockets(tv_net *net, const tv_options *options, tv_error *error) {
    const tv_net_context *net_context = &net->net_context;
    bool ok =
        tv_authenticator_open(&net->authenticator, net_context, error) &&
        tv_control_socket_open(&net->control_socket, net_context, error) &&
        tv_publisher_open(&net->publisher, net_context, error) &&
        tv_receiver_open(&net->feed, net_context, true, error) &&
        tv_socket_listen(&net->feed.socket, "feed", &options->ingest.feed, TV_ROLE_FEED, error) &&
        tv_receiver_open(&net->ingest, net_context, false, error) &&
        tv_socket_listen(&net->ingest.socket, "ingest", &options->ingest.bind, TV_ROLE_FEED,
                         error) &&
        tv_core_note_address(net_context->core, "connect", NULL, error);
    for (size_t i = 0; ok && i < net->upstream_count; i++)
        ok = tv_upstream_open(&net->upstreams[i], net_context, i, error);
    return ok;
}

bool tv_net_open(tv_net **made, tv_core *core, tv_error *error) {
    const tv_options *options = &core->config->options;
    tv_net *net = calloc(1, sizeof *net + options->ingest.connect.count * sizeof(tv_upstream));
    if (!net)
        return TV_FAIL_MEMORY(error);
    *made = net;
    net->upstream_count = options->ingest.connect.count;
    net->net_context = (tv_net_context){core, zmq_ctx_new()};
    if (!net->net_context.zmq)
        return TV_FAIL(error, TV_ERR_IO, "cannot start ZeroMQ: %s", zmq_strerror(errno));
    return open_sockets(net, options, error);
}

void tv_net_close(tv_net *net) {
    if (!net)
        return;
    for (size_t i = 0; i < net->upstream_count; i++)
        tv_upstream_close(&net->upstreams[i]);
    tv_receiver_close(&net->ingest);
    tv_receiver_close(&net->feed);
    tv_publisher_close(&net->publisher);
    tv_socket_close(&net->control_socket);
    tv_socket_close(&net->authenticator);
    while (net->net_context.zmq && zmq_ctx_term(net->net_context.zmq) != 0 && errno == EINTR)
        continue;
    free(net);
}

void tv_net_set_started(tv_net *net, bool started) {
    tv_publisher_set_started(&net->publisher, started);
    tv_socket_set_reading(&net->control_socket, started);
    tv_receiver_set_started(&net->feed, started);
    tv_receiver_set_started(&net->ingest, started);
    for (size_t i = 0; i < net->upstream_count; i++)
        tv_receiver_set_started(&net->upstreams[i].receiver, started);
}

static void pass_subscription(void *context, const char *prefix, size_t length) {
    tv_subscription_listener *listener = context;
    listener->hear(listener, prefix, length);
}

void tv_net_hear_subscriptions(tv_net *net, tv_subscription_listener *listener) {
    net->publisher.subscribed = pass_subscription;
    net->publisher.subscribed_context = listener;
}

void tv_net_publish(tv_net *net, const char *topic, const void *payload, size_t size) {
    tv_publisher_send(&net->publisher, topic, payload, size);
}
