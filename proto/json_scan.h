/* Walking over JSON text without building anything. */
#pragma once

#include "proto/json_tokens.h"

/* How deep a text is in brackets. Starts zeroed. Too many closing ones make the depth negative. */
typedef struct {
    int64_t depth;
    bool quoted, escaped;
} tv_brackets;

/* Takes the next byte. False if that is part of a string. */
static inline bool tv_brackets_take(tv_brackets *brackets, char c) {
    if (brackets->quoted) {
        brackets->quoted = brackets->escaped || c != '"';
        brackets->escaped = !brackets->escaped && c == '\\';
        return false;
    }
    brackets->quoted = c == '"';
    brackets->depth += (c == '{' || c == '[') - (c == '}' || c == ']');
    return !brackets->quoted;
}

/* The comma or bracket that ends an array's element, however malformed it is inside; or `end`. */
const char *tv_json_element_end(const char *at, const char *end);

/* The fast path: an object whose members are all numbers, true, false, null or strings without
 * escapes, but for `bar`, which may be such an object itself. Returns just past it, or NULL for
 * anything else. */
const char *tv_json_scan_flat(const char *at, const char *end,
                              tv_field_value fields[TV_FIELD_ID_COUNT]);
