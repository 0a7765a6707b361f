/* Time zones, by their IANA names. */
#pragma once

#include "proto/base/error.h"

#include <stdint.h>

/* Immutable, safe to share between threads, and alive until the process ends. */
typedef struct tv_zone tv_zone;

/* Reads the system's zone file the first time that a name is asked for. NULL if there is none. */
const tv_zone *tv_zone_find(const char *name, tv_error *error);

/* The same for a name that an earlier release saved. One that is now refused for being ambiguous,
 * such as CST-8, keeps the POSIX meaning that it had then. */
const tv_zone *tv_zone_find_saved(const char *name, tv_error *error);

/* Seconds to add to UTC to get local time at that instant. A NULL zone is UTC. */
int32_t tv_zone_offset_s(const tv_zone *zone, int64_t utc_s);
