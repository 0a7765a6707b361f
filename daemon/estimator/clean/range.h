/* What a bar's open, high and low say of its variance, and how far this symbol's can be trusted. */
#pragma once

#include "proto/base/average.h"

#include <stdbool.h>

/* A bar beside its close, in the units of its level. NaN for what it lacks. */
typedef struct {
    double above, below; /* to the high, and to the low */
    double body;         /* from the open */
    double volume;
} tv_bar_shape;

/* Starts zeroed. All doubles. */
typedef struct {
    double last_span, last_volume; /* of the bar before */
    double ranges, squares;        /* fading sums of the two measures, in expected variances */
    tv_average usual;              /* the mean of the clipped squares */
    double lead;                   /* how far the ranges have lately run above the squares */
    double share, information; /* the ranges' learned weight less the prior's, and its support */
} tv_range;

/* Whether the bar shows trading of its own: a range or a volume, and not the last bar's again. */
bool tv_range_shows_trades(tv_range *range, const tv_bar_shape *bar);

/* Whether the open lies in a range that holds the close. */
bool tv_bar_has_open(const tv_bar_shape *bar);

/* Garman and Klass's estimate of the variance of `move`, which runs from the close before. NaN
 * where the range is absent, zero, or does not hold the close. */
double tv_bar_variance(const tv_bar_shape *bar, double move);

/* A squared return, sharpened by a range. */
typedef struct {
    double square;
    double returns; /* as informative as the mean of so many: 1 without a range */
} tv_square;

/* `expected` is the variance of `move` that was forecast before it. `estimate` may be NaN. */
tv_square tv_range_weigh(tv_range *range, double move, double estimate, double expected);

/* For a backfill at a like pace. */
void tv_range_merge(tv_range *range, const tv_range *past);
