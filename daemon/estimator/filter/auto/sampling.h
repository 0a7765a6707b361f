/* Weighs a normal law of log variance by one observation, with or without a jump on top of it.
 *
 * The particles are drawn anew each time, from a lattice that is shifted at random, and they reach
 * far into the tails. So a surprise finds as many to carry it as an ordinary return does. */
#pragma once

#include "daemon/estimator/filter/auto/step.h"

#include <stdbool.h>

#define TV_JUMP_MAX 4.0 /* news raises log variance by an amount that is uniform up to this */

typedef struct {
    size_t count;     /* rounded to whole runs, and at least two */
    double shifts[2]; /* of the lattice, each from 0 to 1 */
    bool jumps;
} tv_auto_draw;

/* Means under the new weights. `x` is the standard score of log variance under the old law. */
typedef struct {
    /* Of the return alone, and with the range, but for the constants of their laws. */
    double log_density, log_joint;
    double tails_score; /* by the return alone */
    double x, jump;
    double x_variance, jump_variance, covariance;
    double variance, variance_score;
    double tilted_x, tilted_jump; /* with particles weighted by their variance too */
} tv_auto_weighed;

tv_auto_weighed tv_auto_weigh(const tv_auto_step *step, const tv_auto_draw *draw);
