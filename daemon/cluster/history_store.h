/* This daemon's store of history, as the thread that follows a partition uses it. */
#pragma once

#include "daemon/cluster/partition.h"
#include "daemon/store/reader.h"

/* With more than this waiting for the disk, the partitions wait too. */
enum { TV_HISTORY_BACKLOG_BYTES = 16 << 20 };

/* Hands over whole changes, without waiting. False when out of memory. */
bool tv_history_store_submit(const tv_partition *partition, const void *changes, size_t size);
/* Waits, but not for long, until all that the shards and this thread have written can be read. */
bool tv_history_store_sync(const tv_partition *partition, tv_error *error);
bool tv_history_store_is_behind(const tv_partition *partition);

/* Moves `symbol` on to the partition's next that has history, or to "" after the last. */
bool tv_history_store_next(const tv_partition *partition, tv_store_reader *reader,
                           char symbol[TV_SYMBOL_MAX + 1], tv_error *error);
