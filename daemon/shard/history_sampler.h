/* Turns a shard's updates into changes of history, which are committed with the ticks that made
 * them. A feed that waits for acknowledgements therefore goes no faster than its history is
 * stored, and loses none of it. */
#pragma once

#include "daemon/shard/history_mirror.h"
#include "daemon/shard/journal_writer.h"

/* Starts zeroed but for the journal writer. */
typedef struct {
    tv_journal_writer *journal_writer;
    tv_history_mirror *mirror; /* or NULL */
    bool replaying;            /* the journal, whose finished points are in the store already */
    /* The ticks come from a publisher, which cannot be slowed. Their points are left out, and
     * counted, while store.queue_bytes of history wait for the disk. */
    bool may_skip;
    tv_bytes scratch;
} tv_history_sampler;

void tv_history_sampler_close(tv_history_sampler *sampler);

/* Writes the point of the span that is still open, as far as that has got. */
void tv_history_sampler_flush(tv_history_sampler *sampler, tv_entry *entry);
/* Likewise, before the instrument changes in another way than by a tick. */
void tv_history_sampler_interrupt(tv_history_sampler *sampler, tv_entry *entry);

/* tv_instrument_push, with the history that goes with it. */
tv_verdict tv_history_sampler_push(tv_history_sampler *sampler, tv_entry *entry,
                                   const tv_tick *tick, bool *updated);

/* Whole changes of one symbol. False when out of memory. */
bool tv_history_sampler_write(tv_history_sampler *sampler, const char *symbol,
                              const tv_bytes *changes);

/* Removes the symbol's history with the symbol. False when out of memory, with nothing changed. */
bool tv_history_sampler_remove(tv_history_sampler *sampler, const tv_entry *entry);
