/* Fills this daemon's store with a partition's history, a message at a time between the ticks, so
 * that a takeover does not wait for it. */
#pragma once

#include "daemon/cluster/history_manifest.h"
#include "daemon/cluster/partition.h"

/* Starts zeroed. */
typedef struct {
    bool has_cleared;   /* what the store had from an earlier ownership */
    uint64_t loaded_to; /* a place in the stream */
    unsigned misses;    /* of the next message */
    tv_bytes changes;   /* that go on in the next message */
} tv_history_loader;

void tv_history_loader_reset(tv_history_loader *loader);

/* For a partition that lacks its history. Does a little, and at the end sets `has_history`. */
bool tv_history_loader_step(tv_history_loader *loader, tv_partition *partition,
                            const tv_history_manifest *manifest, tv_error *error);
