/* Snapshots a shard's changed symbols in rounds, a few at a time between ticks.
 *
 * A change is saved in two rounds running, once into each slot. Until then the journal keeps it,
 * so either snapshot can stand in for the other. */
#pragma once

#include "daemon/shard/history_sampler.h"

typedef struct {
    tv_journal_writer *journal_writer;
    tv_history_sampler *history_sampler;
    const tv_symbol_table *symbol_table;
    int64_t replay_cost_ns; /* spent on ticks since the last round began; the shard adds to it */
    int64_t rest_ns;        /* nothing is done before this */
    tv_bytes scratch;

    /* The round under way. */
    bool running;
    size_t cursor;
    uint64_t keep_from, first_new_position;
    tv_chain waiters;
} tv_saver;

/* For a change that the journal does not hold. The symbol is saved now if the disk is keeping up,
 * and otherwise in the next round. */
void tv_saver_keep(tv_saver *saver, tv_entry *entry);

void tv_saver_close(tv_saver *saver);

/* Starts a round, and passes the waiter to the journal writer when it has ended. */
void tv_saver_await(tv_saver *saver, tv_waiter *waiter);
void tv_saver_work(tv_saver *saver, int64_t now_ns, int64_t end_ns);
int64_t tv_saver_due_ns(const tv_saver *saver);
