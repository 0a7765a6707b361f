/* A symbol's past on its way in. Its ticks go through instruments of their own, one for the time
 * before the symbol's first tick and one for each hole, while the live one goes on. Nothing of it
 * is stored or published until the shard merges it, all at once. One thread uses it at a time. */
#pragma once

#include "daemon/config/options.h"
#include "daemon/shard/history_span.h"

typedef struct {
    tv_instrument *instrument; /* NULL until it has a tick */
    tv_history_span span;
    tv_bytes rows; /* tv_history_row, oldest first */
} tv_past_piece;

enum { TV_PAST_PIECES = TV_BEFORE_COVERAGE + 1 };

typedef struct {
    tv_instrument *live; /* a copy, as it stood at the start */
    tv_coverage coverage;
    int64_t interval_ns; /* history.interval */
    uint64_t points;     /* history.points */
    uint64_t accepted;
    tv_past_piece pieces[TV_PAST_PIECES]; /* by tv_coverage_place */
} tv_past;

/* NULL when out of memory. */
tv_past *tv_past_create(const tv_instrument *live, const tv_options *options);
void tv_past_destroy(tv_past *past); /* NULL is fine */

/* A tick from a time that the symbol covers is a duplicate. After TV_NO_MEMORY, destroy it. */
tv_verdict tv_past_push(tv_past *past, const tv_tick *tick);

/* Whether the live symbol still lacks every piece, and still has the same settings. */
bool tv_past_fits(const tv_past *past, const tv_instrument *live);
/* Ends it. Gives a copy of the live instrument with every piece merged, and appends the changes of
 * history that go with that. NULL when out of memory. */
tv_instrument *tv_past_merge(tv_past *past, const tv_instrument *live, const char *symbol,
                             tv_bytes *history);
