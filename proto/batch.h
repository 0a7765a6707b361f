/* The binary batch frame of docs/protocol.md, and the tick record inside it. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/tick.h"

enum { TV_BATCH_VERSION = 1, TV_BATCH_HEADER_SIZE = 8, TV_TICK_RECORD_MAX = 65 };

/* One tick without its symbol, 17 to 65 bytes. The journal stores these too, so the form is fixed
 * for ever. Reading fails `in` on an unknown kind or flag, or a negative seq. */
void tv_put_tick(tv_bytes *out, const tv_tick *tick);
void tv_get_tick(tv_cursor *in, tv_tick *tick);

/* A hash of the kind and the values in a tick's record, but not of its time or seq. Snapshots hold
 * these, so it is fixed too. It is never 0. */
uint64_t tv_tick_fingerprint(const tv_tick *tick);

/* Starts zeroed. `frame` is a whole, valid message after each add, unless frame.failed. */
typedef struct {
    tv_bytes frame;
    uint32_t count;
    size_t symbol_offset; /* of the last symbol that was spelled out */
} tv_batch;

void tv_batch_clear(tv_batch *batch); /* keeps its memory; tv_bytes_free(&frame) releases it */
void tv_batch_add(tv_batch *batch, const char *symbol, const tv_tick *tick); /* a valid symbol */
