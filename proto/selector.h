/* The parts of a mapping that point into a message: a selector finds one value, and a condition
 * tests it. mapping.h gives their syntax. Both are parsed in place, and point into their text. */
#pragma once

#include "proto/json_index.h"

typedef enum {
    TV_FROM_NOWHERE,
    TV_FROM_ITEM,
    TV_FROM_ROOT,
    TV_FROM_TOPIC,
    TV_FROM_CONSTANT
} tv_origin;

typedef struct {
    tv_origin from;
    const char *text;    /* a path, or the constant */
    const char *pattern; /* may be NULL */
} tv_selector;

typedef struct {
    tv_selector subject;
    const char *values; /* "A|B"; NULL if it only has to be found */
    bool negated;       /* it has a value, which is none of those */
    bool of_elements;   /* the subject is an array, and one element that fits is enough */
} tv_match_rule;

typedef struct {
    const tv_message *message; /* may be NULL */
    const tv_node *root, *item;
} tv_scope;

bool tv_selector_parse(char *text, tv_selector *selector, tv_error *error);
/* A number's text is kept in `spare`. */
tv_field_value tv_selector_read(const tv_scope *scope, const tv_selector *selector,
                                char spare[TV_NUMBER_SIZE]);

/* Takes a bare path too, which holds if the member is there, even as a null. */
bool tv_match_rule_parse(char *text, tv_match_rule *condition, tv_error *error);
bool tv_match_rule_holds(const tv_scope *scope, const tv_match_rule *condition);
