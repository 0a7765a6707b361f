/* Notices several instruments under one symbol, in ticks of any format and anywhere in the input.
 * Their price keeps jumping, and landing where it was before an earlier jump. */
#pragma once

#include "client/reader/record/record.h"

typedef struct tv_price_trail tv_price_trail;

/* Starts zeroed. */
typedef struct {
    tv_price_trail *trails; /* by symbol */
    size_t trail_count;
    /* The first symbol that was found out, and the last of the jumps that showed it. */
    bool found;
    uint32_t symbol;
    uint64_t line;
    double from, to;
} tv_interleaving;

/* Takes each tick, in either order of time, until one is `found`. False when out of memory. */
bool tv_interleaving_observe(tv_interleaving *interleaving, const tv_parsed_row *record);
void tv_interleaving_free(tv_interleaving *interleaving);
