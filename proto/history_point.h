/* What history keeps of an estimate. The store's columns, the JSON of `history` and the CSV of
 * `tickvol history` follow from its table. */
#pragma once

#include "proto/column.h"
#include "proto/estimate.h"

typedef struct {
    int64_t time_ns;
    uint64_t seq, jumps;
    double var, vol, vol_lo, vol_hi;
    double price; /* NaN if there is none */
    /* The fields above are of the span's last update. */
    double span_s, vol_min, vol_max;
    /* Each is NaN in a point of an earlier release. */
    double vol_1d, quantile_1d, breaches; /* of the last update */
    double realized_var;                  /* in the span */
    /* The instrument's total before the span and at its last update, by which a span is resumed. */
    double realized_before, realized_total;
} tv_history_point;

/* Numbers, counts and times only, up to one with no name. The time comes first. */
extern const tv_column tv_history_columns[];
size_t tv_history_column_count(void);
enum { TV_HISTORY_FIRST_COLUMNS = 11 }; /* those of release 1.1.0, which every point has */

/* Each column takes the estimate's field of the same name. An absent number becomes NaN. */
tv_history_point tv_history_point_of(const tv_estimate *estimate);

/* Adds the point's columns to the JSON object that is open. */
void tv_put_history_members(tv_bytes *out, const tv_history_point *point);
