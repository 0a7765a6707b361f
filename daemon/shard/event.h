/* What shards tell the main thread about their symbols. It travels in batches of many items. */
#pragma once

#include "daemon/runtime/loop.h"
#include "proto/base/bytes.h"
#include "proto/estimate.h"
#include "proto/risk.h"

#include <stdatomic.h>

typedef enum {
    TV_EVENT_ESTIMATE, /* one goes out: only if its topic is subscribed or watched */
    TV_EVENT_RISK,     /* likewise, and only ever as text */
    TV_EVENT_JUMP,     /* this and those below come whoever is interested, and are not held back */
    TV_EVENT_STALE,
    TV_EVENT_FRESH, /* a stale symbol has had a tick */
    TV_EVENT_REMOVED,
    TV_EVENT_HIGH, /* vol has crossed alert.vol_above, or come back; then likewise vol_below */
    TV_EVENT_NOT_HIGH,
    TV_EVENT_LOW,
    TV_EVENT_NOT_LOW,
    TV_EVENT_UNUSUAL, /* likewise alert.percentile_above */
    TV_EVENT_NOT_UNUSUAL,
    TV_EVENT_SILENT, /* it is stale although its market is open */
    TV_EVENT_NOT_SILENT,
} tv_event_kind;
enum { TV_EVENT_KINDS = TV_EVENT_NOT_SILENT + 1 };

/* Its pointers last as long as the call that it is passed to. */
typedef struct {
    tv_event_kind kind;
    const char *symbol;
    const tv_estimate *estimate; /* for a jump, a crossing or a watched estimate, else NULL */
    const char *text;            /* the JSON to publish, not terminated, or NULL */
    size_t text_size;
    int32_t split_day; /* of a jump that was presumed a split, or 0 if that is not known */
    bool historic;     /* an alert from ticks far behind the wall clock */
    bool relayed;      /* from another daemon */
} tv_event;

/* The JSON members `price` and `changes`, where the published estimate has them. */
void tv_members_price(tv_bytes *out, const tv_estimate *estimate);

/* Called on the main thread, in each symbol's order. */
typedef struct tv_listener {
    struct tv_listener *next;
    void (*hear)(struct tv_listener *listener, const tv_event *event);
} tv_listener;

/* Shared by all shards. Set `loop` and `spare`; only the main thread touches `listeners`. */
typedef struct {
    tv_loop *loop;
    tv_listener *listeners;
    tv_queue spare;
    atomic_size_t undelivered; /* batches */
} tv_event_bus;

void tv_event_bus_tell(const tv_event_bus *bus, const tv_event *event); /* on the main thread */
void tv_event_bus_close(tv_event_bus *bus);

typedef struct tv_event_batch tv_event_batch;

/* Adds an item to `*batch`, which starts NULL. `interest` says in which forms the estimate is
 * wanted. Without memory the item is dropped, and counted. */
void tv_event_batch_add(tv_event_bus *bus, tv_event_batch **event_batch, tv_event_kind kind,
                        const char *symbol, const tv_estimate *estimate, unsigned interest);
void tv_event_batch_add_risk(tv_event_bus *bus, tv_event_batch **event_batch, const char *symbol,
                             const tv_risk *risk);
void tv_event_batch_add_alert(tv_event_bus *bus, tv_event_batch **event_batch, tv_event_kind kind,
                              const char *symbol, const tv_estimate *estimate, bool historic);
void tv_event_batch_add_jump(tv_event_bus *bus, tv_event_batch **event_batch, const char *symbol,
                             const tv_estimate *estimate, bool historic, int32_t split_day);
void tv_event_batch_post(tv_event_batch **event_batch); /* if there is one; leaves NULL */
