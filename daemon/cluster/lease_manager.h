/* Keeps this daemon's membership and leases alive, and its share of the partitions fair. */
#pragma once

#include "daemon/cluster/partition.h"

typedef struct {
    tv_nats *nats;
    const tv_config *config; /* as at the start */
    int64_t membership_ns;   /* how long the bucket keeps a member, or 0 */
    int64_t repaired_ns;
    tv_partition *partitions;
    atomic_size_t members;
    _Atomic int64_t last_round_ns; /* monotonic, of the last that succeeded */
} tv_lease_manager;

/* One round, which waits for NATS. A daemon that is `leaving` only renews what it still holds.
 * Says when the next is due. */
int64_t tv_lease_manager_round(tv_lease_manager *lease_manager, bool leaving);
