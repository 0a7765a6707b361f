/* Private to proto/: walking over JSON text without building anything. */
#pragma once

#include "proto/fields.h"

static inline bool tv_json_is_space(char c) {
    return c == ' ' || c == '\n' || c == '\r' || c == '\t';
}

static inline const char *tv_json_skip_space(const char *at, const char *end) {
    while (at < end && tv_json_is_space(*at))
        at++;
    return at;
}

/* From an opening quote to just past the closing one, or to `end`. */
const char *tv_json_skip_string(const char *at, const char *end);
/* The comma or bracket that ends an array's element, however malformed it is inside; or `end`. */
const char *tv_json_element_end(const char *at, const char *end);

/* The fast path: an object whose members are all numbers, true, false, null or strings without
 * escapes, but for `bar`, which may be such an object itself. Returns just past it, or NULL for
 * anything else, which is then jansson's to judge. */
const char *tv_json_scan_flat(const char *at, const char *end, tv_field fields[TV_FIELD_COUNT]);
