/* The returns of several symbols, lined up by time and weighted for one horizon.
 *
 * A row is a slot in which any of the symbols has a return. The rows of all three grids are
 * stacked, so each pair of symbols is measured on whichever grids the two have in common. */
#pragma once

#include "daemon/estimator/covariance/day_rows.h"
#include "daemon/estimator/covariance/returns.h"

typedef struct tv_weighting tv_weighting;

/* One of a few constants, so that horizons which share a matrix can be told by address. */
const tv_weighting *tv_weighting_for(uint32_t days, double open_s);

/* Rows of one grid. Markets in other hours, or with other holidays, each add their own. */
enum { TV_GRID_ROWS_MAX = 4096 };
/* The length of each symbol's column, so that no sum of products of two overflows 32 bits. */
#define TV_COLUMN_NORM 32000.0

typedef struct {
    size_t symbols;
    size_t rows; /* a multiple of TV_ROWS_PER_WORD */
    /* By symbol, then row: returns times the root of the row's weight, or 0 where there is none. */
    int16_t *values;
    uint64_t *present; /* by symbol, then a bit a row */
    /* The grid of days once more, where its rows begin, and over how many a return is summed. */
    tv_day_rows days;
    size_t first_day_row, day_overlap;
    /* By symbol: the share of all weight that is in rows since its last return, at times of the
     * week when it used to trade. */
    double *lapse;
    /* For a typical symbol: its rows, less their overlap, and the count of independent rows of
     * equal weight that would tell as much. */
    double independent_rows, observations;
} tv_alignment;

/* False when out of memory. Free it either way. */
bool tv_align(tv_alignment *table, const tv_returns *returns, size_t symbols,
              const tv_weighting *weighting);
void tv_alignment_free(tv_alignment *table);
