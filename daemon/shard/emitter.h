/* Decides when a shard's estimates go out: at once, when publish.interval has passed, or again
 * for a new subscriber. */
#pragma once

#include "daemon/shard/event.h"
#include "daemon/shard/interest.h"
#include "daemon/shard/symbol_table.h"

typedef struct {
    tv_event_bus *room;
    tv_interest *interest;
    int64_t interval_ns;
    tv_event_batch *event_batch;
    /* Symbols that went out within the interval, oldest first, and those to go out again. */
    TAILQ_HEAD(, tv_entry) cooling, replay;
} tv_emitter;

void tv_emitter_open(tv_emitter *emitter, tv_event_bus *room, tv_interest *interest);
/* A change sends what is being held back. */
void tv_emitter_set_interval(tv_emitter *emitter, int64_t interval_ns);

void tv_emitter_updated(tv_emitter *emitter, tv_entry *entry, int64_t now_ns);
void tv_emitter_replay(tv_emitter *emitter, tv_entry *entry);
void tv_emitter_announce(tv_emitter *emitter, const tv_entry *entry, tv_event_kind kind);
void tv_emitter_forget(tv_emitter *emitter, tv_entry *entry);

/* Sends what is due, until about `end_ns`. */
void tv_emitter_work(tv_emitter *emitter, int64_t now_ns, int64_t end_ns);
/* Hands what has been sent to the main thread, and says when more work is due. */
int64_t tv_emitter_settle(tv_emitter *emitter, int64_t now_ns);
