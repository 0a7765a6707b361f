/* An instrument that is fed away from its shard, with the history that it makes. */
#pragma once

#include "daemon/shard/history_span.h"
#include "daemon/store/history_change.h"

/* Starts zeroed but for the first three. It owns the instrument. */
typedef struct {
    tv_instrument *instrument;
    int64_t interval_ns; /* history.interval */
    uint64_t points;     /* history.points */
    tv_history_span span;
    tv_bytes rows; /* tv_history_row, oldest first */
} tv_rerun;

void tv_rerun_free(tv_rerun *rerun); /* and leaves it empty */
/* After TV_NO_MEMORY it is of no use. */
tv_verdict tv_rerun_push(tv_rerun *rerun, const tv_kept_bar *bar);
void tv_rerun_coarsen(tv_rerun *rerun);
/* Appends the change, with every row. */
void tv_rerun_put_history(tv_rerun *rerun, tv_history_change change, tv_bytes *out);
