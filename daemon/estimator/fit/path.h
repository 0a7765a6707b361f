/* One simulated path of a model: its variance, and the returns or option prices that go with it.
 * The same seed gives the same path on every CPU level. */
#pragma once

#include "daemon/estimator/filter/filter.h"
#include "daemon/estimator/filter/model/model.h"
#include "daemon/estimator/filter/vector/random.h"

/* What the paths of one simulation share. */
typedef struct {
    const tv_model *model;
    bool prices_by_heston;
    double params[TV_SLOTS]; /* in the user's units */
    double unit, scaled[TV_SLOTS];
    double gap_days;
} tv_world;

/* `spec` is resolved, and its model is one in model.h. The parameters that it leaves out get usual
 * values, around a mean variance of `level` a day and an option noise of `noise`. */
tv_world tv_world_make(const tv_filter_spec *spec, double level, double gap_days, double noise);

typedef struct {
    tv_random random;
    double state;
} tv_path;

void tv_path_start(tv_path *path, const tv_world *world, uint64_t stream);

/* Moves on by `dt_days` and returns the log return, whose variance is `boost` times the model's. */
double tv_path_advance(tv_path *path, const tv_world *world, double dt_days, double boost);

double tv_path_variance(const tv_path *path, const tv_world *world);

/* The option's price with noise, when the variance is `var`. */
double tv_path_quote(tv_path *path, const tv_world *world, const tv_option_quote *option,
                     double var);
