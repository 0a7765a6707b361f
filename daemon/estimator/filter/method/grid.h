/* What the methods on a grid share. The cloud's particles stand still as its nodes, column 1 holds
 * their widths, and the weights are the probability at each. */
#pragma once

#include "daemon/estimator/filter/method/method.h"

/* Moves the probability over one step: the solution of the Fokker-Planck equation, by the model's
 * own transition, and so stable for any gap. `shocks` is as for the move kernel, and in no scratch
 * row but the last. */
void tv_grid_move(tv_run *run, const tv_step *step, const float *shocks, tv_scratch *scratch);

/* Multiplies each node's probability by exp(log_factor), which it overwrites, and returns the
 * logarithm of the mean factor. */
double tv_grid_weigh(tv_run *run, float *log_factor);

/* For the nodes from range[0] up to range[1], which hold all the probability that counts: by how
 * many standard deviations of noise the option's model price exceeds the price seen. */
void tv_grid_misses(const tv_run *run, const tv_option_quote *option, float *misses,
                    size_t range[2]);

typedef struct {
    /* Shares `mass` among `count` nodes, a multiple of TV_RANDOM_LANES, in proportion to their
     * widths and a normal density, with its mirror image in zero if `reflected`. */
    void (*deposit)(const float *nodes, const float *widths, size_t count, float mean, float sd,
                    bool reflected, float mass, float *work, float *out);
} tv_grid_kernel;

TV_KERNEL_DECLARE(tv_grid_kernel, tv_grid_spread);
