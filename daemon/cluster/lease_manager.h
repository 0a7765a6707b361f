/* Keeps this daemon's membership and leases alive, and its share of the partitions fair. */
#pragma once

#include "daemon/cluster/partition.h"

enum { TV_ROUNDS_A_LEASE = 5 };

typedef struct {
    const tv_nats *nats;
    tv_partition *partitions;
    atomic_size_t members;
    _Atomic int64_t last_round_ns; /* monotonic, of the last that succeeded */
} tv_lease_manager;

/* One round, which waits for NATS. A daemon that is `leaving` only renews what it still holds. */
void tv_lease_manager_round(tv_lease_manager *lease_manager, bool leaving);
