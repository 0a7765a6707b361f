/* A partition's history in JetStream, from which its next owner fills its own store.
 *
 * Each checkpoint appends the changes since the last, so the history goes with the symbols, and a
 * replay of the log brings both up to date. So that the stream stays bounded, it also copies whole
 * symbols from the store in turn, as many bytes as the changes take. Once all have been copied,
 * what came before is dropped.
 *
 * A message is a u8 that says whether it goes on in the next, and then history_change.h's bytes. */
#pragma once

#include "daemon/cluster/history_manifest.h"
#include "daemon/cluster/partition.h"

typedef struct {
    tv_history_mirror mirror;
    tv_partition *partitions;
} tv_history_collector;

/* From now on, the shards' changes of history are collected in their partitions. */
void tv_history_collector_open(tv_history_collector *collector, tv_partition *partitions);

/* What a checkpoint adds. It takes effect, or is abandoned, as a whole. */
typedef struct {
    tv_history_manifest manifest;
    size_t saved_bytes; /* of the partition's unsaved changes */
} tv_history_update;

/* After the symbols have been saved. Free the update's manifest either way. */
bool tv_history_stream_append(tv_partition *partition, const tv_history_manifest *manifest,
                              tv_history_update *update, tv_error *error);
/* Once the lease names the checkpoint: swaps the two manifests, and trims behind the older. */
void tv_history_stream_commit(tv_partition *partition, tv_history_manifest *manifest,
                              tv_history_update *update);
