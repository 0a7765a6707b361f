/* Writes a jansson tree with our own writer, whose numbers are the shortest that read back. */
#pragma once

#include "proto/base/json.h"

#include <jansson.h>

void tv_put_json_tree(tv_bytes *out, json_t *value);
