/* The control commands whose answers lie with the owners, so that any daemon can be asked. */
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

/* NULL for a command that each daemon answers for itself. */
tv_forward_fn *tv_forwarder_of(const char *name);
