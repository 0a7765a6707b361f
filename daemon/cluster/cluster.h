/* Several daemons as one, on NATS JetStream. For the main thread; docs/cluster.md has the design.
 *
 * A partition's stream is the truth, and its symbols are a pure function of that stream. Leases
 * only choose who does the work, so a daemon that loses one can do no harm to the state. */
#pragma once

#include "daemon/core/core.h"

typedef struct tv_cluster tv_cluster;
typedef enum { TV_CLUSTER_MEMBER, TV_CLUSTER_IMPORTER } tv_cluster_role;

/* Connects, and makes the streams that are missing. A member becomes the core's sink and peers.
 * Even on failure it may set `*cluster`: close it once the core has stopped. */
bool tv_cluster_open(tv_cluster **cluster, tv_core *core, tv_cluster_role role, tv_error *error);
void tv_cluster_close(tv_cluster *cluster); /* NULL is fine */

/* A member begins to take partitions. From here on it must leave before the loop stops. */
void tv_cluster_start(tv_cluster *cluster);
/* Appends what has been read and hands its partitions over, as part of the core's pending work. */
void tv_cluster_leave(tv_cluster *cluster); /* NULL is fine */

/* An importer sends the symbols that the shards have restored. `error` is NULL on success. */
typedef void tv_cluster_done_fn(void *context, const tv_error *error);
void tv_cluster_import(tv_cluster *cluster, tv_cluster_done_fn *done, void *context);
