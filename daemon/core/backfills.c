#include "daemon/core/backfills.h"

#include "proto/times.h"

#include <stdio.h>
#include <string.h>

/* A sender has all its ticks in hand before it begins, so it never pauses for so long. */
#define ABANDONED_NS (30 * TV_NS_PER_S)

tv_backfill *tv_backfills_find(tv_backfills *backfills, uint64_t id, const char *symbol) {
    for (size_t i = 0; i < TV_BACKFILLS_MAX; i++)
        if (backfills->places[i].id == id && strcmp(backfills->places[i].symbol, symbol) == 0)
            return &backfills->places[i];
    return NULL;
}

tv_backfill *tv_backfills_begin(tv_backfills *backfills, uint64_t id, const char *symbol) {
    const int64_t now_ns = tv_monotonic_now_ns();
    tv_backfill *place = NULL;
    for (tv_backfill *each = backfills->places; each < backfills->places + TV_BACKFILLS_MAX;
         each++) {
        if (each->id && !each->busy && now_ns - each->used_ns > ABANDONED_NS)
            tv_backfill_end(each);
        if (!each->id)
            place = each;
    }
    if (place) {
        *place = (tv_backfill){.id = id, .used_ns = now_ns};
        snprintf(place->symbol, sizeof place->symbol, "%s", symbol);
    }
    return place;
}

void tv_backfill_end(tv_backfill *backfill) {
    tv_correction_destroy(backfill->correction);
    tv_replay_destroy(backfill->replay);
    tv_bytes_free(&backfill->parcel);
    *backfill = (tv_backfill){0};
}

void tv_backfills_free(tv_backfills *backfills) {
    for (size_t i = 0; i < TV_BACKFILLS_MAX; i++)
        tv_backfill_end(&backfills->places[i]);
}
