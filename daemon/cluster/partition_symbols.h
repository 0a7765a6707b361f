/* A partition's symbols on this daemon's shards. Each call waits for the shards.
 *
 * Saved symbols are records, one after another: the symbol as text, a u32 size, and that many
 * bytes of the instrument's own snapshot. */
#pragma once

#include "daemon/cluster/partition.h"

/* Appends the records. False when out of memory. */
bool tv_partition_symbols_save(const tv_partition *partition, tv_bytes *out, uint64_t *count);

/* Loads each record that it can and moves it to this daemon's settings, but leaves alone a symbol
 * that is there. False, with the first failure, if any could not be loaded. `with_bars`: the
 * partition's history holds their bars, as it does not for an import. */
bool tv_partition_symbols_load(const tv_partition *partition, const void *records, size_t size,
                               bool with_bars, tv_error *error);

void tv_partition_symbols_drop(const tv_partition *partition);
void tv_partition_symbols_announce(
    const tv_partition *partition); /* publishes each latest estimate */

/* Resets or removes a symbol, if it is there. False when out of memory. */
bool tv_partition_symbols_forget(const tv_partition *partition, const char *symbol, bool remove);

/* Moves past one record. False at the end, or if it is cut short, which fails `in`. */
bool tv_next_record(tv_cursor *in, char symbol[TV_SYMBOL_MAX + 1], tv_cursor *snapshot);
