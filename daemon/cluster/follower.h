/* The owner's work: load a checkpoint, apply the log from there, and checkpoint now and then. */
#pragma once

#include "daemon/cluster/partition.h"

/* A partition's thread: does that whenever the lease is taken, and returns when leaving. */
void tv_follow(tv_partition *partition);
