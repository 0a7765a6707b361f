/* The cluster's sink: sorts ticks by partition and appends them to the logs, in batches.
 *
 * A partition has one append under way at a time, which keeps each symbol's order through any
 * retry. What arrives meanwhile makes the next batch. */
#pragma once

#include "daemon/cluster/partition.h"

typedef struct {
    tv_sink sink;
    tv_partition *partitions;
    _Atomic int64_t give_up_ns; /* TV_NEVER until the daemon is leaving */
} tv_appender;

void tv_appender_open(tv_appender *appender, tv_partition *partitions);

/* A partition's thread. Returns when the daemon is leaving and nothing is left to append. */
void tv_appender_work(tv_appender *appender, tv_partition *partition);

/* With its lock held: when its oldest waiting tick arrived, or TV_NEVER. */
int64_t tv_appender_oldest_ns(const tv_partition *partition);
