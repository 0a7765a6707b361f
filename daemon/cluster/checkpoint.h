/* Saves a partition's symbols to JetStream, and loads them again. For the lease's holder. */
#pragma once

#include "daemon/cluster/partition.h"

/* The symbols stand at `position` throughout. Both streams are then trimmed behind the checkpoint
 * before this one, which stays in case this one is ever found damaged. */
bool tv_checkpoint_save(tv_partition *partition, uint64_t position, uint64_t *symbols,
                        tv_error *error);

/* Loads the newest checkpoint that is whole, and gives its position: 0 if there has been none.
 * With `salvage`, and none whole, it loads what it can of the newest. A failure loads nothing. */
bool tv_checkpoint_load(tv_partition *partition, bool salvage, uint64_t *position, tv_error *error);
