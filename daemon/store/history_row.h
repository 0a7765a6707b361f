/* A point of history with its key, and how points are merged as they age. No I/O. */
#pragma once

#include "proto/history_point.h"

typedef struct {
    int64_t start_ns; /* where its span begins; the point's own time is that of its last update */
    tv_history_point point;
} tv_history_row;

/* The last multiple of `width_ns` that is not after the time, as far as int64 reaches. */
int64_t tv_span_start(int64_t time_ns, int64_t width_ns);

/* Makes `row` stand for both: it has the later update's fields, the extremes of the two, and the
 * sum of what they realised. They share no update. */
void tv_history_row_merge(tv_history_row *row, const tv_history_row *other);
/* Likewise for a later row of the same instrument and span, which may repeat updates of `row`. */
void tv_history_row_resume(tv_history_row *row, const tv_history_row *later);
/* Makes it stand for the whole multiple of `width_ns` that it lies in. */
void tv_history_row_widen(tv_history_row *row, int64_t width_ns);
/* Merges rows, oldest first, into one for each multiple of `width_ns`. Returns how many remain. */
size_t tv_history_rows_widen(tv_history_row *rows, size_t count, int64_t width_ns);

/* All but a symbol's `newest` points are kept no finer than `width_ns`. Age is counted in points
 * and not in time, so a slow feed keeps all that it has, and a wild time costs nothing. */
typedef struct {
    uint64_t newest;
    int64_t width_ns;
} tv_history_tier;

enum { TV_HISTORY_TIERS = 2 };
/* `points` is history.points. The finer tier comes first. */
tv_history_tier tv_history_tier_at(size_t index, uint64_t points);
/* After this many new points, a symbol's history is due to be coarsened again. */
uint64_t tv_history_slack(uint64_t points);
/* Applies the tiers, and the limit, to rows in memory. Returns how many remain. */
size_t tv_history_rows_coarsen(tv_history_row *rows, size_t count, uint64_t points);
