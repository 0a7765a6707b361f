/* Daily bars or returns that a program has filled in, and that would pass for days on which the
 * price stood still: a weekend's, or a long run's. The last of a run that begins a series is the
 * real one.
 *
 * A short run may be real, so records wait here, in their order, until a run's length is known. */
#pragma once

#include "client/reader/record/context.h"

/* Starts zeroed. */
typedef struct {
    tv_bytes queue, runs; /* the latter by symbol */
    uint64_t base, next;  /* the numbers of the queue's first record, and of the next to be given */
    uint64_t dropped, first_line;
    uint32_t first_symbol;
} tv_fills;

/* False when out of memory. */
bool tv_fills_add(tv_fills *fills, const tv_parsed_row *record);
/* False if none is ready. With `now`, one that is in doubt is given as a real bar. */
bool tv_fills_take(tv_fills *fills, bool now, tv_parsed_row *record);
bool tv_fills_are_waiting(const tv_fills *fills);

void tv_fills_report(const tv_fills *fills, tv_context *context);
void tv_fills_free(tv_fills *fills);
