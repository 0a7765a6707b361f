#include "client/lib/received.h"

#include "client/lib/failure.h"
#include "proto/json_load.h"
#include "proto/message.h"

#include <math.h>

tickvol_status tv_received_take(tickvol_message *message, tv_zmq_link *link) {
    if (!tv_zmq_link_receive(link, &message->head, &message->body))
        return TICKVOL_TIMEOUT;
    json_decref(message->tree);
    message->tree = NULL;
    message->kind = TICKVOL_REPLY;
    message->symbol[0] = '\0';
    return message->head.failed || message->body.failed ? TV_CLIENT_NO_MEMORY() : TICKVOL_OK;
}

void tv_received_free(tickvol_message *message) {
    json_decref(message->tree);
    tv_bytes_free(&message->head);
    tv_bytes_free(&message->body);
}

const json_t *tv_received_tree(tickvol_message *message) {
    if (!message->tree)
        message->tree = tv_json_load(tickvol_message_json(message), message->body.size,
                                     TV_DEFAULT_MAX_DEPTH, NULL);
    return message->tree;
}

tickvol_status tv_received_verdict(tickvol_message *message) {
    const json_t *tree = tv_received_tree(message), *ok = json_object_get(tree, "ok");
    if (json_is_false(ok))
        return TV_CLIENT_FAIL(TICKVOL_REFUSED, "%s", tv_json_text(tree, "error"));
    if (!json_is_true(ok))
        return TV_CLIENT_FAIL(TICKVOL_FAILED, "the answer is not tickvold's: check the endpoint");
    return TICKVOL_OK;
}

tickvol_kind tickvol_message_kind(const tickvol_message *message) {
    return message->kind;
}

const char *tickvol_message_symbol(const tickvol_message *message) {
    return message->symbol;
}

const char *tickvol_message_json(const tickvol_message *message) {
    return (const char *)message->body.data;
}

double tickvol_message_number(tickvol_message *message, const char *path) {
    const json_t *value = tv_json_follow(tv_received_tree(message), path);
    return json_is_boolean(value) ? (double)json_is_true(value) : tv_json_number(value, NAN);
}

const char *tickvol_message_text(tickvol_message *message, const char *path) {
    return json_string_value(tv_json_follow(tv_received_tree(message), path));
}
