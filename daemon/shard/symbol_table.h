/* The symbols of one shard, and what the daemon knows of each beside its instrument. */
#pragma once

#include "daemon/estimator/instrument.h"
#include "daemon/runtime/table.h"
#include "daemon/shard/history_span.h"
#include "daemon/store/bar.h"

#include <sys/queue.h>

/* The ticks that a symbol has accepted since a replay of it began. */
typedef struct {
    uint64_t replay; /* its number */
    tv_bytes ticks;  /* as tv_put_tick writes them */
} tv_tap;

/* Each group of fields is written by the part that it names. */
typedef struct tv_entry {
    tv_instrument *instrument; /* NULL at a place that is free */

    /* The idle sweep. */
    int64_t seen_ns; /* monotonic, at its last accepted tick */
    bool stale;

    bool misses_hours; /* and is listed among the problems for that */

    /* The thresholds. */
    bool silent; /* its stale alert stands: a copy, so that a tick need not look further */

    /* The journal writer. Each position is 0 if there is no such row. */
    bool unjournaled;       /* it has changes that only a snapshot can make safe */
    uint8_t next_slot;      /* of the older snapshot */
    uint64_t unsaved_from;  /* its first row past the newer snapshot */
    uint64_t fallback_from; /* its first row past the older one */

    /* The history sampler. */
    tv_history_span history_span;
    uint64_t new_points; /* since its history was last coarsened */
    uint64_t jumps;

    /* The bar keeper. */
    tv_tap *tap;        /* NULL unless it is being replayed */
    int64_t bar_end_ns; /* trades and quotes before this join `bar`, unless it is 0 */
    bool bar_unsaved, bars_resumed;
    tv_kept_bar bar;          /* the newest; its `ticks` are 0 if there is none */
    tv_bar_list unsaved_bars; /* older than `bar`, and to be written together */

    /* The market's dates of its last presumed split and its last tick on a shut day, or 0. */
    int32_t split_day, shut_day;
    bool wants_replay; /* its past events have changed */
    uint32_t replays;  /* that have rewritten its past */

    /* The emitter. */
    uint64_t interest_generation;
    uint8_t interest;
    bool held_back, replaying;
    int64_t cool_ns; /* when it may next be published; 0 if it is not cooling */
    TAILQ_ENTRY(tv_entry) cooling, replay;

    /* The symbol table. */
    size_t place;
    uint8_t length;
    char symbol[TV_SYMBOL_MAX + 1];
} tv_entry;

void tv_entry_close_tap(tv_entry *entry); /* if it has one */

/* Starts zeroed. An entry keeps its place, so a walk can pause while others come and go. */
typedef struct {
    tv_table table;
    tv_entry **blocks; /* entries lie together, on few pages of memory */
    size_t place_count, first_free;
} tv_symbol_table;

void tv_symbol_table_free(tv_symbol_table *symbol_table); /* with its entries */

tv_entry *tv_symbol_table_find(const tv_symbol_table *symbol_table, tv_name name);
/* The entry at or after `*cursor`, which starts at 0 and is moved past it. NULL at the end. */
tv_entry *tv_symbol_table_next(const tv_symbol_table *symbol_table, size_t *cursor);

/* With thousands of symbols, each tick would wait for memory three times over: for its slot in
 * the table, its entry and its instrument. So ticks are taken in groups, whose waits overlap.
 * Fill in `hashes` and `count`, warm the group, and step before each tick is applied. */
enum { TV_GROUP_TICKS = 32 };
typedef struct {
    size_t count;
    uint32_t hashes[TV_GROUP_TICKS];
    const tv_entry *guesses[TV_GROUP_TICKS];
} tv_tick_group;

void tv_symbol_table_warm(const tv_symbol_table *symbol_table, tv_tick_group *group);
void tv_tick_group_step(const tv_tick_group *group, size_t index);

/* Takes over the instrument, unless it gives NULL for want of memory. */
tv_entry *tv_symbol_table_add(tv_symbol_table *symbol_table, tv_name name,
                              tv_instrument *instrument);
void tv_symbol_table_remove(tv_symbol_table *symbol_table,
                            tv_entry *entry); /* and destroys its instrument */
