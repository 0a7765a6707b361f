/* Gathers updates into steps of at least a minute, so that ticks and bars look alike to the learned
 * forecast. Variances are per second, with the seasonality taken out. */
#pragma once

#include "proto/base/average.h"

#include <stdbool.h>

#define TV_STEP_MIN_S 60.0 /* the shortest bar that is free of most noise */

/* One update, or one step. */
typedef struct {
    double span_s;
    double move, noise_var; /* of the last trusted price, and what its errors add to the square */
    double variance;        /* that the span shows, by its range or its pre-averaged returns */
} tv_interval;

/* Starts zeroed. All doubles. */
typedef struct {
    tv_interval open;
    /* Fading sums of what the pre-averaged returns and the steps' own moves have shown. Bursts of
     * prints, and quotes that trend, set the two apart. */
    double within, across;
    tv_average of_prints; /* the share of steps that were of pre-averaged prices */
} tv_steps;

/* True if the update ends a step, which is then in `step`. `usual` is the recent variance, or 0. */
bool tv_steps_add(tv_steps *steps, const tv_interval *update, bool is_averaged, double usual,
                  tv_interval *step);

/* The variance within steps, as the filter sees it, over that across them. 1 for bars. */
double tv_steps_scale(const tv_steps *steps);

/* The step that is under way, which has a span. */
tv_interval tv_steps_so_far(const tv_steps *steps);
