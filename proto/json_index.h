/* A JSON text as one array of nodes in the text's order, for reading a few values out of each of
 * many messages. It sees what tv_json_load does. Most messages are indexed where they lie, in one
 * pass and with no allocation; jansson takes those with escapes, and words every error. */
#pragma once

#include "proto/fields.h"

typedef enum {
    TV_NODE_NULL,
    TV_NODE_FALSE,
    TV_NODE_TRUE,
    TV_NODE_STRING,
    TV_NODE_NUMERAL, /* a number, as the text that tv_format_double gives it */
    TV_NODE_NUMBER,
    TV_NODE_ARRAY,
    TV_NODE_OBJECT,
} tv_node_kind;

/* An array's elements and an object's members follow it. */
typedef struct tv_node {
    const char *name; /* of a member */
    union {
        const char *text;
        double number;
        uint64_t names; /* of an object: the tv_name_bit of each member */
    };
    uint32_t name_length;
    uint16_t name_ends; /* its first and last bytes */
    uint8_t kind;
    uint32_t length; /* of the text, or the count of elements or members */
    uint32_t extent; /* the nodes that it takes up, itself included */
} tv_node;

enum { TV_INDEX_OWN_NODES = 256 };

/* It points into itself, so it cannot be copied. */
typedef struct {
    tv_node *nodes;
    size_t count, capacity;
    json_t *tree; /* holds the texts, unless they lie in the message */
    tv_node own[TV_INDEX_OWN_NODES];
} tv_json_index;

/* Each returns the root, or NULL with the errors of tv_json_load. The index needs no preparing, and
 * must be freed either way. The text outlives it. */
const tv_node *tv_json_index_text(tv_json_index *index, const char *text, size_t size,
                                  size_t max_depth, tv_error *error);
/* Takes the reference to `tree`. If that is NULL, so is the result, and `error` is left alone. */
const tv_node *tv_json_index_tree(tv_json_index *index, json_t *tree, tv_error *error);
void tv_json_index_free(tv_json_index *index);

/* A node that any of these takes may be NULL, for a value that is not there. */

static inline bool tv_node_is(const tv_node *node, tv_node_kind kind) {
    return node && node->kind == kind;
}

static inline bool tv_node_is_container(const tv_node *node) {
    return node && node->kind >= TV_NODE_ARRAY;
}

/* The element after `previous`, or the first if that is NULL. NULL at the end, or if it is no
 * array. */
static inline const tv_node *tv_node_next(const tv_node *array, const tv_node *previous) {
    if (!tv_node_is(array, TV_NODE_ARRAY))
        return NULL;
    const tv_node *next = previous ? previous + previous->extent : array + 1;
    return next < array + array->extent ? next : NULL;
}

/* Of several members with one name the last counts. */
const tv_node *tv_node_member(const tv_node *object, const char *name, size_t length);
const tv_node *tv_node_follow(const tv_node *node, const char *path); /* as tv_json_follow does */

/* One bit of 64, by which a member can be known to be absent without a search. */
uint64_t tv_name_bit(const char *name, size_t length);

/* As tv_field_from_json does. */
static inline tv_field_value tv_field_from_node(const tv_node *node, char spare[TV_NUMBER_SIZE]) {
    switch (node ? node->kind : TV_NODE_NULL) {
    case TV_NODE_STRING:
        return (tv_field_value){node->text, node->length, TV_VALUE_STRING};
    case TV_NODE_NUMERAL:
        return (tv_field_value){node->text, node->length, TV_VALUE_NUMBER};
    case TV_NODE_NUMBER:
        return (tv_field_value){spare, tv_format_double(spare, node->number), TV_VALUE_NUMBER};
    case TV_NODE_NULL:
        return (tv_field_value){.kind = TV_VALUE_ABSENT};
    default:
        return (tv_field_value){.kind = TV_VALUE_OTHER};
    }
}
