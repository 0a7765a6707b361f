/* A table of how each bin of a period, such as each day of the week, compares with those just
 * before it.
 *
 * A bin is measured as it passes and learned when it is left, so it never explains its own moves.
 * The table counts only as far as it has foretold the bins that followed, so where there is no
 * pattern it adds no noise. */
#pragma once

#include "daemon/estimator/base/section.h"

/* Starts zeroed, as do the two arrays that go with it. All doubles. */
typedef struct {
    double bin, variance, span_s; /* the bin being measured: its index, and its sums */
    double baseline, ratio, seen; /* the recent variance, the mean ratio to it, and of how many */
    double covariance, spread;    /* of a bin's excess with what then came, and with itself */
    double error;                 /* the variance of that covariance */
    double trust;                 /* their ratio: from 0 to 1 */
} tv_cycle;

typedef struct {
    tv_cycle *cycle;
    float *excess;   /* of each bin's mean ratio over 1 */
    uint8_t *passes; /* that the mean is of */
    double baseline_bins, prior_passes;
} tv_cycle_table;

/* Records `variance` a second, with every other pattern taken out, over `span_s` of a bin. */
void tv_cycle_add(const tv_cycle_table *table, size_t bin, double span_s, double variance);

/* For a backfill: weighs in another table of `bins` bins. */
void tv_cycle_merge(const tv_cycle_table *table, const tv_cycle *past, const float *excess,
                    const uint8_t *passes, size_t bins);

#define TV_EXCESS_MIN (-0.98) /* a bin keeps some variance, however dead it has been */

/* The rows of a section for a cycle NAME, whose arrays are NAME_excess and NAME_passes. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define TV_CYCLE_FIELDS(name, bins)                                                                \
    TV_UP_TO(name.bin, (bins)-1), TV_UP_TO(name.variance, TV_VARIANCE_MAX),                        \
        TV_UP_TO(name.span_s, TV_SECONDS_MAX), TV_UP_TO(name.baseline, TV_VARIANCE_MAX),           \
        TV_UP_TO(name.ratio, 1e6), TV_UP_TO(name.seen, TV_COUNT_MAX),                              \
        TV_WITHIN(name.covariance, TV_WEIGHT_MAX), TV_UP_TO(name.spread, TV_WEIGHT_MAX),           \
        TV_UP_TO(name.error, TV_WEIGHT_MAX), TV_UP_TO(name.trust, 1),                              \
        TV_FIELD(name##_excess, TV_FIELD_SINGLE, TV_EXCESS_MIN, 1e3),                              \
        TV_FIELD(name##_passes, TV_FIELD_BYTE, 0, UINT8_MAX)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline double tv_cycle_factor(const tv_cycle *cycle, float excess) {
    return 1 + cycle->trust * excess;
}
