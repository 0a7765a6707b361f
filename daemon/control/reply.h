/* How a command is answered. */
#pragma once

#include "proto/base/error.h"

#include <stddef.h>

#define TV_NO_MEMORY_REPLY "{\"ok\":false,\"error\":\"out of memory\"}"

/* Gets the JSON reply, which lasts as long as the call. `error` is NULL if it says "ok":true. */
typedef void tv_reply_fn(void *context, const char *json, size_t size, const tv_error *error);
