/* An instrument's checkpoint, kept as its filter and the few blocks of state that have changed
 * since.
 *
 * Those blocks mean something only beside the present state, so that may change only between `open`
 * and `close`, and after `mark`, `hold` or `restore`, each of which makes the checkpoint whole. */
#pragma once

#include "daemon/estimator/instrument.h"

typedef struct tv_rollback tv_rollback;

/* The only step that can fail, for want of memory. Gives an instrument with no checkpoint that of a
 * new one. */
bool tv_rollback_open(tv_instrument *instrument);
/* Moves the checkpoint to the present. */
void tv_rollback_mark(tv_instrument *instrument);
/* Leaves both where they are. */
void tv_rollback_hold(tv_instrument *instrument);
/* Moves the instrument to the checkpoint. */
void tv_rollback_restore(tv_instrument *instrument);
void tv_rollback_close(tv_instrument *instrument);
/* Open or not. Takes NULL. */
void tv_rollback_destroy(tv_rollback *rollback);

/* For an instrument that has new settings. Takes over the filter, and `mark` must follow. */
void tv_rollback_replace_filter(tv_rollback *rollback, tv_filter *filter);

/* The checkpoint's own copy of a counter in the instrument's state, to be changed along with it.
 * NULL if there is no checkpoint, or if it shares that counter. */
uint64_t *tv_rollback_counter(tv_instrument *instrument, const uint64_t *counter);

/* The checkpoint as an instrument that owns nothing, and is only to be read. */
void tv_rollback_view(const tv_instrument *instrument, tv_instrument *view);
