/* A message from the daemon, parsed only if somebody looks inside. */
#pragma once

#include "client/lib/link.h"
#include "proto/tick.h"

#include <jansson.h>

/* Starts zeroed, and is reused for each message. */
struct tickvol_message {
    tickvol_kind kind;
    char symbol[TV_SYMBOL_MAX + 1];
    tv_bytes head, body; /* the topic or the request's id, and the JSON */
    json_t *tree;
};

/* TICKVOL_TIMEOUT, with no error text, if none is waiting. */
tickvol_status tv_received_take(tickvol_message *message, tv_zmq_link *link);
void tv_received_free(tickvol_message *message);

const json_t *tv_received_tree(tickvol_message *message); /* NULL if it is not JSON */
/* Of an answer: TICKVOL_OK for "ok":true, TICKVOL_REFUSED with the daemon's words for false. */
tickvol_status tv_received_verdict(tickvol_message *message);
