/* The backfills, rebuilds and renames that are under way. They live in memory alone: a sender whose
 * backfill has gone, with a restart or a failover, is told to begin again. For the main thread. */
#pragma once

#include "daemon/runtime/queue.h"
#include "daemon/shard/replay.h"

enum { TV_BACKFILLS_MAX = 32 };

typedef struct {
    uint64_t id; /* the sender's; 0 at a free place */
    char symbol[TV_SYMBOL_MAX + 1];
    tv_correction *correction;
    tv_replay *replay; /* one that has run, and waits to be ended */
    tv_bytes parcel;   /* of a rename */
    uint64_t next_part;
    bool busy; /* a shard or the thread pool has it */
    int64_t used_ns;
} tv_backfill;

/* Starts zeroed. */
typedef struct {
    tv_backfill places[TV_BACKFILLS_MAX];
    /* Replays take turns, so one at a time holds a symbol's bars in memory. */
    bool is_replaying;
    tv_chain waiting;
} tv_backfills;

tv_backfill *tv_backfills_find(tv_backfills *backfills, uint64_t id, const char *symbol);
/* First ends those whose senders have long been silent. NULL if there is still no free place. */
tv_backfill *tv_backfills_begin(tv_backfills *backfills, uint64_t id, const char *symbol);
void tv_backfill_end(tv_backfill *backfill);
void tv_backfills_free(tv_backfills *backfills);
