/* libzmq names no peer, but the messages of one connection share its properties, whose address is
 * the connection's own for as long as a message is held. The cancels that libzmq makes up when a
 * peer leaves have no properties, and come once for each prefix that the peer really had. */
#include "daemon/net/subscriptions.h"

#include "daemon/runtime/queue.h"

#include <stdlib.h>
#include <string.h>

typedef struct subscriber {
    struct subscriber *next;
    const char *connection;
    int descriptor;
    zmq_msg_t message; /* keeps `connection` alive */
} subscriber;

typedef struct {
    size_t count;            /* of live connections */
    subscriber *subscribers; /* those, and some that have left: at most one for each descriptor */
    char text[];
} prefix;

static void drop(subscriber **link) {
    subscriber *old = *link;
    *link = old->next;
    zmq_msg_close(&old->message);
    free(old);
}

static void free_prefix(prefix *old) {
    while (old->subscribers)
        drop(&old->subscribers);
    free(old);
}

static prefix *add_prefix(tv_table *prefixes, tv_name name) {
    prefix *fresh = calloc(1, sizeof *fresh + name.length + 1);
    if (!fresh)
        return NULL;
    name.text = memcpy(fresh->text, name.text, name.length);
    if (tv_table_add(prefixes, name))
        return fresh;
    free(fresh);
    return NULL;
}

static const char *connection_of(const zmq_msg_t *message) {
    return zmq_msg_gets(message, "Socket-Type");
}

/* The link to the message's connection, or to the end. A descriptor that has passed to another
 * connection shows that its old one has left. */
static subscriber **find(prefix *wanted, const zmq_msg_t *message) {
    const char *connection = connection_of(message);
    const int descriptor = zmq_msg_get(message, ZMQ_SRCFD);
    subscriber **link = &wanted->subscribers;
    while (*link && (*link)->connection != connection)
        if ((*link)->descriptor == descriptor && descriptor >= 0)
            drop(link);
        else
            link = &(*link)->next;
    return link;
}

/* Wherever memory runs out, the prefix stays wanted for longer than it need be, and no shorter. */
static void subscribe(prefix *wanted, zmq_msg_t *message) {
    subscriber **link = find(wanted, message);
    if (*link)
        return;
    wanted->count++;
    subscriber *fresh = connection_of(message) ? calloc(1, sizeof *fresh) : NULL;
    if (!fresh)
        return;
    fresh->connection = connection_of(message);
    fresh->descriptor = zmq_msg_get(message, ZMQ_SRCFD);
    zmq_msg_init(&fresh->message);
    zmq_msg_copy(&fresh->message, message);
    *link = fresh;
}

static void cancel(prefix *wanted, const zmq_msg_t *message) {
    if (connection_of(message)) {
        subscriber **link = find(wanted, message);
        if (!*link)
            return;
        drop(link);
    }
    wanted->count--;
}

void tv_subscriptions_note(tv_subscriptions *subscriptions, zmq_msg_t *message) {
    const char *data = zmq_msg_data(message);
    const bool is_cancel = data[0] == 0;
    if (zmq_msg_size(message) > TV_TOPIC_SIZE)
        return; /* longer than any topic */
    const tv_name name = tv_name_of(data + 1, zmq_msg_size(message) - 1);
    const char *text = tv_table_find(&subscriptions->prefixes, name);
    prefix *wanted = text ? TV_OWNER(text, prefix, text) : NULL;
    if (!is_cancel) {
        tv_interest_subscribe(subscriptions->interest, name.text, name.length, true);
        if (!wanted && !(wanted = add_prefix(&subscriptions->prefixes, name)))
            subscriptions->lost_count = true;
        if (wanted)
            subscribe(wanted, message);
        return;
    }
    if (!wanted || subscriptions->lost_count)
        return;
    cancel(wanted, message);
    if (wanted->count)
        return;
    tv_interest_subscribe(subscriptions->interest, name.text, name.length, false);
    tv_table_remove(&subscriptions->prefixes, name);
    free_prefix(wanted);
}

void tv_subscriptions_free(tv_subscriptions *subscriptions) {
    for (size_t i = 0; i < subscriptions->prefixes.capacity; i++)
        if (subscriptions->prefixes.slots[i].text)
            free_prefix(TV_OWNER(subscriptions->prefixes.slots[i].text, prefix, text));
    tv_table_free(&subscriptions->prefixes);
}
