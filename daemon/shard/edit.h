/* What a correction does to a symbol's kept bars, and what its sender is told. No I/O. */
#pragma once

#include "daemon/shard/correction.h"

/* Starts zeroed but for the first four. */
typedef struct {
    const tv_bar_list *kept;
    const tv_instrument *live;
    /* The bars follow a state of this time, or else begin with the symbol. */
    bool has_base;
    int64_t base_ns;

    bool changes;
    tv_bar_list bars; /* in place of `kept` */
    tv_bar_list past; /* to be merged into the base */
    bool drops_base;
    double base_ratio; /* by which the base's prices are to be multiplied, or 0 */

    /* Of the file's rows. `different` ones were not taken. */
    uint64_t backfilled, replaced, different;
    tv_bytes remarks; /* terminated sentences */
} tv_edit;

/* Without a correction, the bars are to be replayed as they are. False when out of memory. */
bool tv_edit_make(tv_edit *edit, const tv_correction *correction);
void tv_edit_free(tv_edit *edit);

/* The bars of `after` from `first` to before `end` are all that it does not share with `before`,
 * and the two differ only from `from_ns` to `to_ns`. False if they are the same. */
typedef struct {
    size_t first, end;
    int64_t from_ns, to_ns;
} tv_bars_difference;
bool tv_bars_differ(const tv_bar_list *before, const tv_bar_list *after,
                    tv_bars_difference *difference);
