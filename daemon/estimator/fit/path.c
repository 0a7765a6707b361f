#include "daemon/estimator/fit/path.h"

#include "daemon/estimator/filter/model/param.h"
#include "daemon/estimator/filter/model/pricing.h"
#include "daemon/estimator/filter/parametric/choices.h"
#include "daemon/estimator/filter/parametric/tuning.h"

#include <math.h>
#include <string.h>

#define PIECES_MAX 1000.0 /* of a long gap, which bounds a step's cost */

/* Options see only slow swings of the variance, however quickly they are quoted. */
#define OPTION_RATE 0.02
#define OPTION_DISPERSION 0.25
/* A variance with no long-run level would leave all bounds at the usual pace. */
#define UNBOUNDED_DISPERSION 0.01

tv_world tv_world_make(const tv_filter_spec *spec, double level, double gap_days, double noise) {
    tv_world world = {.model = tv_model_find(spec->model),
                      .prices_by_heston = strcmp(spec->pricing, "heston") == 0,
                      .gap_days = gap_days};
    tv_traits traits = tv_usual_traits(level, gap_days);
    traits.noise = noise;
    if (world.model->kind == TV_PRICES_OPTIONS) {
        traits.rate = OPTION_RATE;
        traits.dispersion = OPTION_DISPERSION;
    }
    if (world.model == &tv_hull_white)
        traits.dispersion = UNBOUNDED_DISPERSION;
    tv_choices_given(spec, world.model, world.params);
    tv_model_complete(world.model, &traits, world.params);
    const double own_level = world.model->level(world.params);
    world.unit = tv_within(isnan(own_level) ? level : own_level, TV_UNIT_MIN, TV_UNIT_MAX);
    tv_params_scale(world.model, world.params, world.unit, world.scaled);
    return world;
}

void tv_path_start(tv_path *path, const tv_world *world, uint64_t stream) {
    tv_random_seed(&path->random, stream);
    path->state = tv_state_law_at(world->model, world->model->start(world->scaled),
                                  tv_random_normal(&path->random));
}

double tv_path_variance(const tv_path *path, const tv_world *world) {
    return world->unit * (world->model->is_log ? exp(path->state) : path->state);
}

/* `shock` is the standardised return over the same time. */
static void move(tv_path *path, const tv_world *world, double days, double shock) {
    const tv_model *model = world->model;
    tv_step step = tv_model_step(model, world->scaled, days, world->gap_days);
    step.coupling = tv_model_has_leverage(model);
    step.z = model->is_log ? 0 : (float)(sqrt(path->state) * shock);
    float shift, sd;
    tv_steps_at(TV_CPU_PLAIN)
        ->law(&step, &(float){(float)path->state}, &(float){(float)shock}, &shift, &sd, 1);
    path->state = tv_state_law_at(model, (tv_state_law){path->state + shift, sd, false},
                                  tv_random_normal(&path->random));
}

double tv_path_advance(tv_path *path, const tv_world *world, double dt_days, double boost) {
    const tv_model *model = world->model;
    const bool weighs_start =
        tv_model_weighs_start(model, tv_model_has_leverage(model) && world->params[TV_RHO] != 0);
    const double reach = weighs_start ? model->pace(world->scaled) * dt_days / TV_LONG_GAP : 0;
    const size_t pieces = (size_t)ceil(tv_within(reach, 1, PIECES_MAX));
    const double days = dt_days / (double)pieces;
    double log_return = world->params[TV_DRIFT] * dt_days;
    for (size_t piece = 0; piece < pieces; piece++) {
        const double shock = tv_random_normal(&path->random);
        const double before = tv_path_variance(path, world);
        move(path, world, days, shock);
        const double total = (weighs_start ? before : tv_path_variance(path, world)) * boost * days;
        log_return += sqrt(total) * shock - (model->has_ito_term ? total / 2 : 0);
    }
    return log_return;
}

double tv_path_quote(tv_path *path, const tv_world *world, const tv_option_quote *option,
                     double var) {
    double price = tv_black_scholes(option, var);
    if (world->prices_by_heston)
        tv_heston_prices(
            option, &(tv_heston_params){world->params[0], world->params[1], world->params[2], 0},
            &var, 1, &price);
    return price + world->params[TV_NOISE] * tv_random_normal(&path->random);
}
