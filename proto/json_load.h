/* jansson, made safe for the numbers that feeds really send. */
#pragma once

#include "proto/base/decimal.h"
#include "proto/base/error.h"

#include <jansson.h>

/* Parses one JSON value. A number that jansson would round or refuse (over 15 digits, a huge
 * exponent, a bare NaN or Infinity) arrives as a string of its text, the last two after a tab.
 * Trailing NULs are ignored.
 * NULL on failure: TV_ERR_INVALID, TV_ERR_LIMIT (nested beyond `max_depth`) or TV_ERR_MEMORY. */
json_t *tv_json_load(const char *text, size_t size, size_t max_depth, tv_error *error);

enum { TV_JSON_EXACT_DIGITS = 15 };
bool tv_json_stays_text(const tv_decimal *number); /* whether it arrives as a string */

/* The value at a path such as "data.0.p", or NULL. A negative position counts from the end. */
const json_t *tv_json_follow(const json_t *value, const char *path);
bool tv_json_path_is_positional(const char *path);            /* its first step is a whole number */
bool tv_json_path_position(const char *path, long *position); /* and which */

double tv_json_number(const json_t *value, double otherwise);     /* or a numeric string's value */
const char *tv_json_text(const json_t *object, const char *name); /* "" if it is no string */
