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
} tv_outlet;

void tv_outlet_open(tv_outlet *outlet, tv_event_bus *room, tv_interest *interest);
/* A change sends what is being held back. */
void tv_outlet_set_interval(tv_outlet *outlet, int64_t interval_ns);

void tv_outlet_updated(tv_outlet *outlet, tv_entry *entry, int64_t now_ns);
void tv_outlet_replay(tv_outlet *outlet, tv_entry *entry);
void tv_outlet_announce(tv_outlet *outlet, const tv_entry *entry, tv_event_kind kind);
void tv_outlet_forget(tv_outlet *outlet, tv_entry *entry);

/* Sends what is due, until about `end_ns`. */
void tv_outlet_work(tv_outlet *outlet, int64_t now_ns, int64_t end_ns);
/* Hands what has been sent to the main thread, and says when more work is due. */
int64_t tv_outlet_settle(tv_outlet *outlet, int64_t now_ns);
