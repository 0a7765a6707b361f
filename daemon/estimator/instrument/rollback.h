/* An instrument's checkpoint: its filter and its state as they were before the log's ticks.
 *
 * tv_instrument_compact keeps only those blocks of that state that differ from the present one. So
 * the present state may change only after `open`, which makes the checkpoint whole again. */
#pragma once

#include "daemon/estimator/instrument.h"

typedef struct tv_rollback tv_rollback;

/* False when out of memory. An instrument with no checkpoint gets that of a new one. */
bool tv_rollback_open(tv_instrument *instrument);
/* Of one that is open. The first moves the checkpoint to the present, and the second goes back. */
void tv_rollback_mark(tv_instrument *instrument);
void tv_rollback_restore(tv_instrument *instrument);
/* Takes NULL. */
void tv_rollback_destroy(tv_rollback *rollback);

/* For an instrument that has new settings. Takes over the filter, and `mark` must follow. */
void tv_rollback_replace_filter(tv_rollback *rollback, tv_filter *filter);

/* The checkpoint's own copy of a counter in the instrument's state, to be changed along with it.
 * NULL if there is no checkpoint, or if it shares that counter. */
uint64_t *tv_rollback_counter(tv_instrument *instrument, const uint64_t *counter);

/* The checkpoint as an instrument that owns nothing, and is only to be read. */
void tv_rollback_view(const tv_instrument *instrument, tv_instrument *view);
