/* Reads and writes a partition's lease. Every write names the revision that it replaces.
 *
 * NATS expires whole buckets only, and tells nobody. So a lease has run out when this daemon has
 * seen one revision of it stand for cluster.lease, which also needs no common clock. */
#pragma once

#include "daemon/cluster/partition.h"

/* Renews a lease that is held, and otherwise reads it. Either may find it lost. */
bool tv_lease_refresh(tv_partition *partition, tv_error *error);

/* With the lock held: for how long a renewal counts. While cluster.lease is being changed, one
 * daemon after another, each lease goes by its owner's. */
int64_t tv_lease_term_ns(const tv_partition *partition);
/* For how long it has been free or run out, as of the last refresh. Negative if it is neither. */
int64_t tv_lease_vacant_ns(tv_partition *partition);
/* If it succeeds, the partition's follower sets to work. */
bool tv_lease_take(tv_partition *partition);

/* For its holder. */
bool tv_lease_set_checkpoints(tv_partition *partition,
                              const tv_checkpoint checkpoints[TV_CHECKPOINTS_KEPT],
                              tv_error *error);
void tv_lease_release(tv_partition *partition);
