/* Turns a shard's ticks into changes of history and of the kept bars. */
#pragma once

#include "daemon/shard/change_writer.h"

/* Starts zeroed but for the writer. */
typedef struct {
    tv_change_writer writer;
    bool replaying; /* the journal, whose finished points are in the store already */
} tv_history_sampler;

void tv_history_sampler_close(tv_history_sampler *sampler);

/* Writes the point of the span that is still open, and the newest bar, as far as they have got. */
void tv_history_sampler_flush(tv_history_sampler *sampler, tv_entry *entry);
/* Likewise, before the instrument changes in another way than by a tick. */
void tv_history_sampler_interrupt(tv_history_sampler *sampler, tv_entry *entry);

/* tv_instrument_push, with the history that goes with it. */
tv_verdict tv_history_sampler_push(tv_history_sampler *sampler, tv_entry *entry,
                                   const tv_tick *tick, bool *updated);

/* Removes the symbol's history with the symbol. False when out of memory, with nothing changed. */
bool tv_history_sampler_remove(tv_history_sampler *sampler, const tv_entry *entry);
