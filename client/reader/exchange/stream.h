/* What one run of an exchange's messages needs remembered, and what the user is told about it. */
#pragma once

#include "client/reader/exchange/recogniser.h"
#include "client/reader/record/context.h"
#include "proto/message.h"

enum { TV_ERRORS_KEPT = 32 };

/* Starts zeroed, but for the context. */
typedef struct {
    tv_context *context;
    tv_bytes sources; /* by symbol: a uint64_t that says what its ticks are taken from */
    uint64_t off_market, spare_candles, errors;
    uint64_t shown_errors[TV_ERRORS_KEPT]; /* a ring of hashes */
    size_t shown_count, shown_notices;     /* the first counts both kinds */
} tv_stream;

void tv_stream_free(tv_stream *stream);

/* Puts a message's ticks oldest first. False when out of memory. */
bool tv_order_oldest_first(tv_tick_list *list);

/* Gives a record what tells its replay. `place` is that of the tick in its message. */
void tv_take_fingerprint(tv_parsed_row *record, uint64_t id, uint64_t message_hash, size_t place);

/* TICK, FAILED, or IDLE for a candle of a symbol that has trades, quotes or other candles: they
 * would tell the same moves twice. `candles` is as in tv_recognition. */
tv_read_status tv_stream_admit(tv_stream *stream, const tv_parsed_row *record, uint64_t candles,
                               tv_error *error);

void tv_stream_note_off_market(tv_stream *stream, size_t count, uint64_t line);
void tv_stream_note_error(tv_stream *stream, tv_line line);
void tv_stream_note_notice(tv_stream *stream, tv_line line);
void tv_stream_sum_up(tv_stream *stream); /* at the end of the input */
