/* The loops over the particles of `auto`. Variances are in units of the filter's anchor. */
#pragma once

#include "daemon/estimator/filter/auto/factors.h"
#include "daemon/estimator/filter/vector/cpu.h"

#include <stddef.h>

#define TV_FACTOR_MAX 16.0 /* no factor's mean goes beyond this either way */

/* Particles come in runs of TV_AUTO_RUN, and are weighed TV_AUTO_BATCH at a time. */
enum { TV_AUTO_RUN = 16, TV_AUTO_BATCH = 256 };

/* A particle is a standard score x of log variance before the return, and a jump on top. On the
 * lattice, x rises by even steps, and the jump goes round by the golden ratio. */
typedef struct {
    float first_x, step_x;
    float phase, jump_max; /* the first is from 0 to 1 */
} tv_auto_lattice;

#define TV_GOLDEN_RATIO 0.6180339887498949

typedef struct {
    float mean, sd;      /* of log variance, without a jump */
    float square, noise; /* the squared return and its noise, over the exposure */
    float bar_square;    /* the sum of `returns` squares that the bar's range amounts to */
    float returns;       /* 1 without a range */
    float tails;         /* 0 for normal returns */
} tv_auto_step;

/* Sums over weighted particles. Those of the first kind are weighted by the return alone, and those
 * of the second by the range too. Each kind's weights are divided by e to the power of its shift.
 */
enum { TV_SUM_RETURN, TV_SUM_TAILS_SCORE, TV_RETURN_SUMS };
enum {
    TV_SUM_WEIGHT,
    TV_SUM_X,
    TV_SUM_JUMP,
    TV_SUM_X_X,
    TV_SUM_X_JUMP,
    TV_SUM_JUMP_JUMP,
    TV_SUM_VARIANCE,
    TV_SUM_VARIANCE_X,
    TV_SUM_VARIANCE_JUMP,
    TV_SUM_VARIANCE_SCORE,
    TV_BAR_SUMS
};
typedef struct {
    double return_shift, of_return[TV_RETURN_SUMS];
    double bar_shift, of_bar[TV_BAR_SUMS];
} tv_auto_sums;

enum { TV_GROWTH_POINTS = 16 };

/* Where the reverting factors stand, and their variances at rest. */
typedef struct {
    float mean[TV_REVERTING], variance[TV_REVERTING];
} tv_auto_origin;

typedef struct {
    void (*weigh)(const tv_auto_step *step, const tv_auto_lattice *lattice, size_t count,
                  tv_auto_sums *sums);
    /* Expected variance over the present one, after each of TV_GROWTH_POINTS numbers of gaps. */
    void (*grow)(const tv_auto_origin *from, const float *gaps, float *growth);
} tv_auto_kernels;

TV_KERNEL_DECLARE(tv_auto_kernels, tv_auto_loops);

static inline const tv_auto_kernels *tv_auto_loops(void) {
    static const tv_auto_kernels *const levels[TV_CPU_LEVELS] = TV_KERNEL_LEVELS(tv_auto_loops);
    return levels[tv_cpu_level()];
}
