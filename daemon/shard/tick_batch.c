#include "daemon/shard/tick_batch.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/runtime/table.h"
#include "proto/base/memory.h"
#include "proto/times.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 16 };

void tv_tick_batch_clear(tv_tick_batch *batch) {
    batch->count = 0;
    tv_bytes_clear(&batch->symbols);
    tv_bytes_clear(&batch->routes);
}

void tv_tick_batch_free(tv_tick_batch *batch) {
    free(batch->items);
    tv_bytes_free(&batch->symbols);
    tv_bytes_free(&batch->routes);
}

/* Makes room for the worst case first, so that nothing can fail half way. */
static bool reserve(tv_tick_batch *batch, size_t count) {
    const size_t symbols_size = batch->symbols.size;
    const bool has_bytes = tv_bytes_extend(&batch->symbols, count * (TV_SYMBOL_MAX + 1)) &&
                           tv_bytes_extend(&batch->routes, count);
    batch->symbols.size = symbols_size;
    batch->routes.size = batch->count;
    batch->symbols.failed = batch->routes.failed = false;
    if (!has_bytes || batch->count + count <= batch->capacity)
        return has_bytes;
    size_t capacity = batch->capacity ? batch->capacity : FIRST_CAPACITY;
    while (capacity < batch->count + count)
        capacity *= 2;
    tv_tick_batch_item *items = realloc(batch->items, capacity * sizeof *items);
    if (!items)
        return false;
    batch->items = items;
    batch->capacity = capacity;
    return true;
}

/* A run of one symbol shares one copy of it, which spares the shard its look-ups too. */
static void name_item(tv_tick_batch *batch, tv_tick_batch_item *item,
                      const tv_decoded_tick *decoded) {
    const size_t length = item->symbol_length = decoded->symbol_length;
    if (item > batch->items && item[-1].symbol_length == length &&
        tv_same_bytes(tv_tick_batch_symbol(batch, item - 1), decoded->symbol, length)) {
        item->symbol_offset = item[-1].symbol_offset;
        item->symbol_hash = item[-1].symbol_hash;
        return;
    }
    item->symbol_offset = (uint32_t)batch->symbols.size;
    item->symbol_hash = tv_name_of(decoded->symbol, length).hash;
    memcpy(batch->symbols.data + batch->symbols.size, decoded->symbol, sizeof decoded->symbol);
    batch->symbols.size += length + 1;
}

bool tv_tick_batch_add(tv_tick_batch *batch, const tv_decoded_tick *ticks, size_t count) {
    if (!reserve(batch, count))
        return false;
    int64_t stamp_ns = TV_UNSTAMPED;
    for (const tv_decoded_tick *decoded = ticks; count--; decoded++) {
        tv_tick_batch_item *item = &batch->items[batch->count++];
        item->verdict = (uint8_t)decoded->verdict;
        item->has_note = false;
        if (decoded->verdict == TV_ACCEPTED) {
            item->tick = decoded->tick;
            item->stamped = decoded->tick.time_ns == TV_UNSTAMPED;
            if (item->stamped && stamp_ns == TV_UNSTAMPED)
                stamp_ns = tv_stamp_now_ns();
            if (item->stamped)
                item->tick.time_ns = stamp_ns;
            name_item(batch, item, decoded);
            continue;
        }
        item->reason = decoded->reason;
        item->symbol_length = 0;
        tv_count_ticks(decoded->verdict, 1);
        TV_LOG(TV_LOG_WARNING, "refused a tick of \"%s\": %s", decoded->symbol, decoded->reason);
    }
    batch->routes.size = batch->count;
    return true;
}
