/* jansson, made safe for the numbers that feeds really send. */
#pragma once

#include "proto/base/error.h"

#include <jansson.h>

/* Parses one JSON value. A number that jansson would round or refuse (over 15 digits, a huge
 * exponent, a bare NaN or Infinity) arrives as a string of its text, the last two after a tab.
 * Trailing NULs are ignored.
 * NULL on failure: TV_ERR_INVALID, TV_ERR_LIMIT (nested beyond `max_depth`) or TV_ERR_MEMORY. */
json_t *tv_json_load(const char *text, size_t size, size_t max_depth, tv_error *error);
