#include "daemon/http/digest.h"

#include <stdlib.h>
#include <string.h>

static uint64_t version_of(const tv_digest_item *item) {
    return item->estimate_version > item->state_version ? item->estimate_version
                                                        : item->state_version;
}

static tv_name name_of(const char *symbol) {
    return tv_name_of(symbol, strlen(symbol));
}

void tv_digest_open(tv_digest *digest) {
    *digest = (tv_digest){0};
    TAILQ_INIT(&digest->items);
}

void tv_digest_free(tv_digest *digest) {
    tv_digest_forget(digest, digest->version);
    tv_table_free(&digest->table);
}

/* The symbol's item, out of the list. */
static tv_digest_item *take_item(tv_digest *digest, const char *symbol) {
    const char *known = tv_table_find(&digest->table, name_of(symbol));
    tv_digest_item *item =
        known ? TV_OWNER(known, tv_digest_item, symbol) : calloc(1, sizeof *item);
    if (known) {
        TAILQ_REMOVE(&digest->items, item, link);
    } else if (item) {
        memcpy(item->symbol, symbol, strlen(symbol) + 1);
        if (!tv_table_add(&digest->table, name_of(item->symbol))) {
            free(item);
            return NULL;
        }
    }
    return item;
}

bool tv_digest_add(tv_digest *digest, const tv_event *event) {
    const bool is_state = event->kind == TV_EVENT_STALE || event->kind == TV_EVENT_FRESH ||
                          event->kind == TV_EVENT_REMOVED;
    if (!is_state && (event->kind != TV_EVENT_ESTIMATE || !event->estimate))
        return true;
    tv_digest_item *item = take_item(digest, event->symbol);
    if (!item)
        return false;
    *(is_state ? &item->state_version : &item->estimate_version) = ++digest->version;
    if (is_state)
        item->state = event->kind;
    else
        item->estimate = *event->estimate;
    TAILQ_INSERT_TAIL(&digest->items, item, link);
    return true;
}

const tv_digest_item *tv_digest_since(const tv_digest *digest, uint64_t version) {
    const tv_digest_item *first = NULL;
    for (const tv_digest_item *item = TAILQ_LAST(&digest->items, tv_digest_items);
         item && version_of(item) > version; item = TAILQ_PREV(item, tv_digest_items, link))
        first = item;
    return first;
}

void tv_digest_forget(tv_digest *digest, uint64_t up_to_version) {
    for (tv_digest_item *item = TAILQ_FIRST(&digest->items), *next;
         item && version_of(item) <= up_to_version; item = next) {
        next = TAILQ_NEXT(item, link);
        TAILQ_REMOVE(&digest->items, item, link);
        tv_table_remove(&digest->table, name_of(item->symbol));
        free(item);
    }
}
