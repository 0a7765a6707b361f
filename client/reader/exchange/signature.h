/* The conditions by which a kind of message is known. */
#pragma once

#include "proto/selector.h"

enum { TV_SIGNATURE_SIZE = 200, TV_SIGNATURE_CONDITIONS = 4 };

/* It points into itself, so it cannot be copied. */
typedef struct {
    char text[TV_SIGNATURE_SIZE];
    tv_match_rule conditions[TV_SIGNATURE_CONDITIONS];
    size_t count;
    uint64_t names; /* the tv_name_bit of each member that an object needs */
} tv_signature;

/* Spaces separate the conditions. With none, every message fits. */
bool tv_signature_parse(tv_signature *signature, const char *text, tv_error *error);
bool tv_signature_holds(const tv_signature *signature, const tv_node *message);

/* The same, but quick to refuse, as most signatures do most messages. */
static inline bool tv_signature_fits(const tv_signature *signature, const tv_node *message) {
    return !(tv_node_is(message, TV_NODE_OBJECT) && signature->names & ~message->names) &&
           tv_signature_holds(signature, message);
}
