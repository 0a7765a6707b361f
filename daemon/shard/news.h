/* What shards tell the main thread about their symbols. It travels in bulletins of many items. */
#pragma once

#include "daemon/runtime/loop.h"
#include "proto/base/bytes.h"
#include "proto/estimate.h"

#include <stdatomic.h>

typedef enum {
    TV_NEWS_ESTIMATE, /* one goes out: only if its topic is subscribed or watched */
    TV_NEWS_JUMP,     /* this and those below come whoever is interested, and are not held back */
    TV_NEWS_STALE,
    TV_NEWS_FRESH, /* a stale symbol has had a tick */
    TV_NEWS_REMOVED,
    TV_NEWS_HIGH, /* vol has crossed alert.vol_above, or come back; then likewise vol_below */
    TV_NEWS_NOT_HIGH,
    TV_NEWS_LOW,
    TV_NEWS_NOT_LOW,
} tv_news_kind;
enum { TV_NEWS_KINDS = TV_NEWS_NOT_LOW + 1 };

/* Its pointers last as long as the call that it is passed to. */
typedef struct {
    tv_news_kind kind;
    const char *symbol;
    const tv_estimate *estimate; /* for a jump, a crossing or a watched estimate, else NULL */
    const char *text;            /* a subscribed estimate's JSON, not terminated, else NULL */
    size_t text_size;
} tv_news;

/* Called on the main thread, in each symbol's order. */
typedef struct tv_listener {
    struct tv_listener *next;
    void (*hear)(struct tv_listener *listener, const tv_news *news);
} tv_listener;

/* Shared by all shards. Set `loop` and `spare`; only the main thread touches `listeners`. */
typedef struct {
    tv_loop *loop;
    tv_listener *listeners;
    tv_queue spare;
    atomic_size_t undelivered; /* bulletins */
} tv_newsroom;

void tv_newsroom_tell(const tv_newsroom *room, const tv_news *news); /* on the main thread */
void tv_newsroom_close(tv_newsroom *room);

typedef struct tv_bulletin tv_bulletin;

/* Adds an item to `*bulletin`, which starts NULL. `interest` says in which forms the estimate is
 * wanted. Without memory the item is dropped, and counted. */
void tv_bulletin_add(tv_newsroom *room, tv_bulletin **bulletin, tv_news_kind kind,
                     const char *symbol, const tv_estimate *estimate, unsigned interest);
void tv_bulletin_post(tv_bulletin **bulletin); /* if there is one; leaves NULL */
