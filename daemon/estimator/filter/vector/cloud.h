/* Weighted particles, as one array of floats per column of state.
 *
 * Every array has `padded` elements, so kernels need no tail loop. The particles past `count` have
 * no weight; kernels move them like the rest, and must keep them finite. */
#pragma once

#include "daemon/estimator/filter/vector/random.h"

enum { TV_COLUMNS_MAX = 16, TV_SCRATCH_ROWS = 6, TV_SCRATCH_COUNT = 2048 };

typedef struct {
    size_t count, padded, columns;
    float *column[TV_COLUMNS_MAX];
    float *weights;
    double total, ess; /* the weights' sum, and their effective sample size */
    float *spare;      /* scratch rows of its own, only above TV_SCRATCH_COUNT particles */
    tv_random random;
} tv_cloud;

/* Zeroed columns and equal weights. False when out of memory. */
bool tv_cloud_init(tv_cloud *cloud, size_t count, size_t columns, uint64_t stream);
/* Makes `cloud`, a copy of another's struct, a cloud of its own in the arrays of `room`, which has
 * the same shape. */
void tv_cloud_move_into(tv_cloud *cloud, const tv_cloud *room);
void tv_cloud_free(tv_cloud *cloud);

/* Working space that lives on the caller's stack, so that idle symbols hold none. */
typedef struct {
    _Alignas(64) float rows[TV_SCRATCH_ROWS][TV_SCRATCH_COUNT + TV_BLOCK];
} tv_scratch;

/* One of TV_SCRATCH_ROWS arrays of padded + TV_BLOCK floats, holding anything. */
float *tv_cloud_row(const tv_cloud *cloud, tv_scratch *scratch, size_t row);

void tv_cloud_equalise(tv_cloud *cloud);

/* Multiplies each weight by its likelihood, and returns the logarithm of their weighted mean. The
 * weights stay positive and finite whatever the input. Overwrites the padding of its argument. */
double tv_cloud_reweigh(tv_cloud *cloud, float *log_likelihood);

/* Whether the effective sample has fallen to where resampling pays. */
static inline bool tv_cloud_is_thin(const tv_cloud *cloud) {
    return cloud->ess < 0.5 * (double)cloud->count;
}

/* Weighted statistics of one value per particle. */
typedef struct {
    double mean, variance;
} tv_spread;

tv_spread tv_cloud_spread(const tv_cloud *cloud, const float *values);
double tv_cloud_mean(const tv_cloud *cloud, const float *values);
/* The 5% and 95% points, to within a fiftieth of a standard deviation, without sorting. */
void tv_cloud_band(const tv_cloud *cloud, const float *values, tv_spread spread, double band[2]);

void tv_cloud_save(const tv_cloud *cloud, tv_bytes *out);
/* Into a cloud of the same shape. A value outside [low, high] fails `in`. */
void tv_cloud_load(tv_cloud *cloud, tv_cursor *in, float low, float high);
