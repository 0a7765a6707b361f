/* Decoded ticks of any symbols, on their way from a socket to the shards. */
#pragma once

#include "daemon/shard/task.h"
#include "proto/message.h"
#include "proto/note.h"

typedef struct {
    union {
        tv_tick tick;
        const char *reason; /* static; of a tick that was refused as it was decoded */
        tv_note note;       /* for its sender, once it has been applied and journaled */
    };
    uint32_t symbol_offset, symbol_hash;
    uint8_t symbol_length; /* 0 if there is a reason in place of a tick */
    bool stamped;          /* it came without a time */
    bool has_note;
    uint8_t verdict; /* a tv_verdict: TV_ACCEPTED until someone says otherwise */
} tv_tick_batch_item;

/* Starts zeroed. Clearing keeps its memory, so a batch that is reused does not allocate. */
typedef struct tv_tick_batch {
    tv_tick_batch_item *items;
    size_t count, capacity;
    tv_bytes symbols;
    int64_t arrival_ns; /* monotonic */
    bool acknowledged;  /* somebody waits to hear that it is durable */
    bool quiet;         /* its updates have been published before, by another daemon */
    /* On the main thread, when the verdicts are final. `kept` is false if the daemon is stopping
     * without having made them durable. */
    void (*finish)(struct tv_tick_batch *batch, bool kept);

    /* Private to the shards. */
    tv_task task;
    tv_bytes routes; /* each item's shard */
} tv_tick_batch;

void tv_tick_batch_clear(tv_tick_batch *batch);
void tv_tick_batch_free(tv_tick_batch *batch);
/* For decoding to give to a tick without a time, so that the clock is read only for those. */
#define TV_UNSTAMPED INT64_MAX
/* All or nothing: false when out of memory. Counts the ticks that decoding refused, and
 * stamps those that it left without a time. */
bool tv_tick_batch_add(tv_tick_batch *batch, const tv_decoded_tick *ticks, size_t count);

/* Terminated. */
static inline const char *tv_tick_batch_symbol(const tv_tick_batch *batch,
                                               const tv_tick_batch_item *item) {
    return (const char *)batch->symbols.data + item->symbol_offset;
}

/* Where batches go. It calls each one's `finish` once, later, and keeps each symbol's order. */
typedef struct tv_sink {
    void (*take)(struct tv_sink *sink, tv_tick_batch *batch);
} tv_sink;
