/* The part of a feed that sorts its ticks by what the daemon already has (routing.c), and sends
 * those from before that as backfills (backfill.c).
 *
 * A queued tick waits in the ring until its symbol's coverage is known. It then goes on as usual,
 * or is held back there: spooled, counted as known, or refused. */
#pragma once

#include "client/lib/feed_state.h"
#include "client/lib/past_spool.h"
#include "proto/backfill.h"

/* The ids of commands, which are answered in any order, have this bit. */
#define TV_COMMAND_ID (UINT64_C(1) << 62)

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    bool is_resolved;
    uint64_t asked_on; /* the connection, by its count, on which its coverage was asked for */
    tv_coverage coverage;

    /* Of the feed's ticks so far. */
    bool has_begun, has_past;
    int64_t previous_ns, known_ns;
    uint64_t known_times, missed_run;
    /* Its ticks have reached the daemon's last. What was spooled goes first, and nothing after. */
    bool has_caught_up;
    bool has_copy; /* the last that was spooled goes on as usual too */
    tv_spooled spooled;
} tv_routed_symbol;

struct tv_backfiller {
    tickvol_backfill_mode mode;
    tickvol_correction correction; /* or 0 */
    bool only_bars;
    bool is_greeted;   /* the daemon has said that it can backfill */
    bool is_empty;     /* and that it had no symbols, so none need be asked about */
    json_t *index;     /* of each symbol in `symbols` */
    tv_bytes symbols;  /* tv_routed_symbol */
    size_t last_found; /* spares a run of one symbol its look-ups */
    uint64_t scanned;  /* the ticks below this have had their symbols asked about */
    size_t lookups;    /* unanswered */
    tv_past_spool spool;
    tv_bytes request, frame;

    /* The backfill under way, which is of `current` if `id` is not 0. Parts count from 1. */
    size_t current;
    uint64_t id, part, parts_reported, ticks_sent, ticks_refused;
    unsigned restarts;
    bool wants_step, is_waiting; /* a part is to be answered, and it has been sent */
    bool is_blocked;             /* the next tick waits for the backfill of `blocking` */
    size_t blocking;
    bool was_put_off; /* the last answer said to try again, which is no progress */
};

static inline size_t tv_routed_count(const tv_backfiller *self) {
    return self->symbols.size / sizeof(tv_routed_symbol);
}

static inline tv_routed_symbol *tv_routed_at(const tv_backfiller *self, size_t index) {
    return (tv_routed_symbol *)(void *)self->symbols.data + index;
}

tv_backfiller *tv_backfiller_create(tickvol_backfill_mode mode); /* NULL when out of memory */
void tv_backfiller_free(tv_backfiller *self);                    /* NULL is fine */

/* Opens a command's JSON in `request`, and sends it once the caller has added the rest. */
tv_bytes *tv_open_command(tv_backfiller *self, const char *name, const char *symbol);
tickvol_status tv_send_command(tickvol_feed *feed, uint64_t id);
/* After an answer of "ok":false: pauses, and is true if the command is worth sending again. */
bool tv_should_ask_again(tickvol_feed *feed);

/* The connection is lost. Whatever was unanswered, batches and commands, will be sent again. */
void tv_note_loss(tickvol_feed *feed);
