/* The latest events of each symbol, kept until every stream has had them. A newer one replaces
 * older, so a stream that falls behind costs one item a symbol and no more. */
#pragma once

#include "daemon/runtime/table.h"
#include "daemon/shard/event.h"
#include "proto/tick.h"

#include <sys/queue.h>

/* A version is the digest's count of events at that moment; 0 if there has been no such event. */
typedef struct tv_digest_item {
    TAILQ_ENTRY(tv_digest_item) link;
    uint64_t estimate_version, state_version;
    tv_event_kind state; /* stale, fresh or removed */
    tv_estimate estimate;
    char symbol[TV_SYMBOL_MAX + 1];
} tv_digest_item;

typedef struct {
    tv_table table;
    TAILQ_HEAD(tv_digest_items, tv_digest_item) items; /* oldest event first */
    uint64_t version;
} tv_digest;

void tv_digest_open(tv_digest *digest);
void tv_digest_free(tv_digest *digest);

/* Passes over the kinds of event that it has no place for. False when out of memory. */
bool tv_digest_add(tv_digest *digest, const tv_event *event);
/* The first item with an event after that version, or NULL. The others follow it in the list. */
const tv_digest_item *tv_digest_since(const tv_digest *digest, uint64_t version);
void tv_digest_forget(tv_digest *digest, uint64_t up_to_version);
