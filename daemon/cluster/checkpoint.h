/* Saves a partition's symbols to JetStream, and loads them again. For the lease's holder. */
#pragma once

#include "daemon/cluster/history_manifest.h"
#include "daemon/cluster/partition.h"

/* The symbols stand at `now`'s position and stamp throughout. `base` is the checkpoint that they
 * came from or were last saved in: it stays, in case the new one is ever found damaged, and both
 * streams are trimmed behind it. On success `base` becomes the new one, and `history` its
 * manifest. */
bool tv_checkpoint_save(tv_partition *partition, tv_checkpoint now, tv_checkpoint *base,
                        tv_history_manifest *history, uint64_t *symbols, tv_error *error);

/* Loads the newest checkpoint that is whole: all zero if there has been none. With `salvage`, and
 * none whole, it loads what it can of the newest. A failure loads nothing. */
bool tv_checkpoint_load(tv_partition *partition, bool salvage, tv_checkpoint *loaded,
                        tv_history_manifest *history, tv_error *error);
