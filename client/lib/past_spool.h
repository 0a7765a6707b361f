/* Holds a feed's past ticks in an unnamed temporary file, in parts of one symbol each, so that a
 * file of any size can be sent a symbol at a time, and sent again after a restart. */
#pragma once

#include "client/lib/tickvol.h"
#include "proto/batch.h"

#include <stdio.h>

typedef struct {
    uint64_t offset;
    uint32_t size, ticks;
} tv_spooled_part;

/* One symbol's. Starts zeroed. */
typedef struct {
    tv_batch open;
    tv_bytes parts; /* tv_spooled_part */
    uint64_t ticks;
} tv_spooled;

/* Starts zeroed. */
typedef struct {
    FILE *file;
    uint64_t size;
} tv_past_spool;

void tv_past_spool_close(tv_past_spool *spool);
void tv_spooled_free(tv_spooled *spooled); /* and leaves it empty */

tickvol_status tv_past_spool_add(tv_past_spool *spool, tv_spooled *spooled, const char *symbol,
                                 const tv_tick *tick);
/* Ends the open part, if there is one. */
tickvol_status tv_past_spool_seal(tv_past_spool *spool, tv_spooled *spooled);

size_t tv_spooled_count(const tv_spooled *spooled);
const tv_spooled_part *tv_spooled_at(const tv_spooled *spooled, size_t index);
/* Replaces the contents of `frame` with that part, which is a binary batch. */
tickvol_status tv_past_spool_read(const tv_past_spool *spool, const tv_spooled_part *part,
                                  tv_bytes *frame);
