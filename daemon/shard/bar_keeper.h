/* Keeps each symbol's bars, and now and then its state among them, where they can be cut.
 *
 * While an instrument says `is_kept`, it equals its oldest kept state, or a new instrument, with
 * the later bars applied. Whatever breaks that clears the flag, and the next tick begins anew from
 * a state. A restart makes the journal's changes again, which does no harm. */
#pragma once

#include "daemon/shard/change_writer.h"

static inline bool tv_bar_keeper_joins(const tv_entry *entry, const tv_tick *tick) {
    return tick->time_ns < entry->bar_end_ns && tick->time_ns >= entry->bar.tick.time_ns &&
           entry->bar_end_ns && (tick->kind == TV_TICK_PRICE || tick->kind == TV_TICK_QUOTE);
}

/* Before a push of a tick that does not join the newest bar, and after one that was accepted. */
void tv_bar_keeper_prepare(tv_change_writer *writer, tv_entry *entry, int64_t time_ns);
void tv_bar_keeper_take(tv_change_writer *writer, tv_entry *entry, const tv_tick *tick);

/* Writes the newest bar, as far as it has got. Pieces of one minute are joined as they are read.
 * After `end`, nothing more is added to this piece. */
void tv_bar_keeper_flush(tv_change_writer *writer, tv_entry *entry);
void tv_bar_keeper_end(tv_change_writer *writer, tv_entry *entry);

/* Appends the instrument's state, if one is due before a tick of that time. */
bool tv_put_state_if_due(tv_bytes *out, tv_instrument *instrument, const char *symbol,
                         int64_t time_ns, uint64_t bars_max);
/* Appends it as the state that all the bars follow. */
void tv_put_state(tv_bytes *out, const tv_instrument *instrument, const char *symbol);
void tv_put_trim(tv_bytes *out, const char *symbol, uint64_t bars_max);

/* For a removal in the journal, after which the restart has made its bars again. */
void tv_bar_keeper_drop(tv_change_writer *writer, tv_entry *entry);
