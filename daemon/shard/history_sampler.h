/* Picks the updates that go into a shard's history: the first of each history.interval of tick
 * time, and each jump.
 *
 * A fast replay of old ticks would make a point of nearly every update, so points are also
 * rationed by the wall clock. The ration always covers a live feed. */
#pragma once

#include "daemon/shard/journal_writer.h"

/* Starts zeroed but for the two pointers. */
typedef struct {
    tv_journal_writer *journal_writer;
    const tv_symbol_table *symbol_table;
    int64_t spent_until_ns; /* the ration is used up to this time */
} tv_history_sampler;

void tv_history_sampler_updated(tv_history_sampler *history_sampler, tv_entry *entry,
                                int64_t tick_time_ns, bool jumped, int64_t now_ns);
