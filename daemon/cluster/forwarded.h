/* A control command on its way to the daemons that own its symbols. */
#pragma once

#include "daemon/cluster/partition.h"

typedef struct {
    tv_partition *partitions;
    const char *symbol; /* NULL if the command has none */
    const char *json;
    size_t size;
} tv_forwarded;

/* Waits for other daemons, through a takeover if need be. Sets `reply` to the whole JSON. */
typedef bool tv_forward_fn(const tv_forwarded *command, tv_bytes *reply, tv_error *error);
