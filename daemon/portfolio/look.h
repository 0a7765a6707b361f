/* One look at a named portfolio: its answer if anything has changed, and the keeping of its record.
 * For the main thread. */
#pragma once

#include "daemon/control/book_job.h"

/* What one look leaves for the next. Starts zeroed. */
typedef struct {
    uint32_t sum; /* of all that the latest answer was made from */
    /* Of the record, as it was last stored. */
    uint64_t revision;
    int64_t stored_ns, stored_day_ns;
    bool unstored; /* it has changed since */
} tv_look_memory;

typedef struct tv_look {
    tv_book_job job;
    bool is_new; /* so it has an answer or an error to tell. Set it to force that. */
    void *context;

    /* Private. */
    tv_named_portfolio *known;
    tv_look_memory memory, *kept;
    bool owned, summed;
    void (*done)(struct tv_look *look);
} tv_look;

/* Also notes whether this daemon owns the portfolio now. NULL when out of memory. */
tv_look *tv_look_create(tv_core *core, tv_named_portfolio *known, tv_look_memory *memory);
/* Calls `done` later, and then frees the look. */
void tv_look_start(tv_look *look, void (*done)(tv_look *look), void *context);

/* For a portfolio that will not be looked at again: stores what its record has gained, if that
 * needs no waiting. */
void tv_look_flush(const tv_core *core, const tv_named_portfolio *known, tv_look_memory *memory);
