#include "daemon/shard/parcel.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/runtime/table.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 16 };

void tv_parcel_clear(tv_parcel *parcel) {
    parcel->count = 0;
    tv_bytes_clear(&parcel->symbols);
    tv_bytes_clear(&parcel->routes);
}

void tv_parcel_free(tv_parcel *parcel) {
    free(parcel->items);
    tv_bytes_free(&parcel->symbols);
    tv_bytes_free(&parcel->routes);
}

/* Makes room for the worst case first, so that nothing can fail half way. */
static bool reserve(tv_parcel *parcel, size_t count) {
    const size_t symbols_size = parcel->symbols.size;
    const bool has_bytes = tv_bytes_extend(&parcel->symbols, count * (TV_SYMBOL_MAX + 1)) &&
                           tv_bytes_extend(&parcel->routes, count);
    parcel->symbols.size = symbols_size;
    parcel->routes.size = parcel->count;
    parcel->symbols.failed = parcel->routes.failed = false;
    if (!has_bytes || parcel->count + count <= parcel->capacity)
        return has_bytes;
    size_t capacity = parcel->capacity ? parcel->capacity : FIRST_CAPACITY;
    while (capacity < parcel->count + count)
        capacity *= 2;
    tv_parcel_item *items = realloc(parcel->items, capacity * sizeof *items);
    if (!items)
        return false;
    parcel->items = items;
    parcel->capacity = capacity;
    return true;
}

/* A run of one symbol shares one copy of it, which spares the shard its look-ups too. */
static void name_item(tv_parcel *parcel, tv_parcel_item *item, const tv_decoded_tick *decoded) {
    const size_t length = item->symbol_length = decoded->symbol_length;
    if (item > parcel->items && item[-1].symbol_length == length &&
        memcmp(tv_parcel_symbol(parcel, item - 1), decoded->symbol, length) == 0) {
        item->symbol_offset = item[-1].symbol_offset;
        item->symbol_hash = item[-1].symbol_hash;
        return;
    }
    item->symbol_offset = (uint32_t)parcel->symbols.size;
    item->symbol_hash = tv_name_of(decoded->symbol, length).hash;
    memcpy(parcel->symbols.data + parcel->symbols.size, decoded->symbol, sizeof decoded->symbol);
    parcel->symbols.size += length + 1;
}

bool tv_parcel_add(tv_parcel *parcel, const tv_decoded_tick *ticks, size_t count) {
    if (!reserve(parcel, count))
        return false;
    for (const tv_decoded_tick *decoded = ticks; count--; decoded++) {
        tv_parcel_item *item = &parcel->items[parcel->count++];
        item->verdict = (uint8_t)decoded->verdict;
        if (decoded->verdict == TV_ACCEPTED) {
            item->tick = decoded->tick;
            name_item(parcel, item, decoded);
            continue;
        }
        item->reason = decoded->reason;
        item->symbol_length = 0;
        tv_count_ticks(decoded->verdict, 1);
        TV_LOG(TV_LOG_WARNING, "refused a tick of \"%s\": %s", decoded->symbol, decoded->reason);
    }
    parcel->routes.size = parcel->count;
    return true;
}
