/* The symbols of one shard, and what the daemon knows of each beside its instrument. */
#pragma once

#include "daemon/instrument/instrument.h"
#include "daemon/runtime/table.h"

#include <sys/queue.h>

/* Each group of fields is written by the part that it names. */
typedef struct tv_entry {
    tv_instrument *instrument;

    /* The patrol. */
    int64_t seen_ns; /* monotonic, at its last accepted tick */
    bool stale;

    /* The thresholds. */
    uint8_t high, low;

    /* The ledger. Each position is 0 if there is no such row. */
    bool unjournaled;       /* it has changes that only a snapshot can make safe */
    uint8_t next_slot;      /* of the older snapshot */
    uint64_t unsaved_from;  /* its first row past the newer snapshot */
    uint64_t fallback_from; /* its first row past the older one */

    /* The chronicle. */
    int64_t next_point_ns; /* tick time */
    uint64_t jumps;

    /* The outlet. */
    uint64_t interest_generation;
    uint8_t interest;
    bool held_back, replaying;
    int64_t cool_ns; /* when it may next be published; 0 if it is not cooling */
    TAILQ_ENTRY(tv_entry) cooling, replay;

    /* The roster. */
    size_t place;
    uint8_t length;
    char symbol[];
} tv_entry;

/* Starts zeroed. An entry keeps its place, so a walk can pause while others come and go. */
typedef struct {
    tv_table table;
    tv_entry **places;
    size_t place_count, capacity, first_free;
} tv_roster;

void tv_roster_free(tv_roster *roster); /* with its entries */

tv_entry *tv_roster_find(const tv_roster *roster, tv_name name);
/* The entry at or after `*cursor`, which starts at 0 and is moved past it. NULL at the end. */
tv_entry *tv_roster_next(const tv_roster *roster, size_t *cursor);

/* Takes over the instrument, unless it gives NULL for want of memory. */
tv_entry *tv_roster_add(tv_roster *roster, tv_name name, tv_instrument *instrument);
void tv_roster_remove(tv_roster *roster, tv_entry *entry); /* and frees it */
