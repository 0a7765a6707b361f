/* Many paths of one model, behind one handle. */
#include "daemon/estimator/fit.h"

#include "daemon/estimator/fit/path.h"

#include <stdlib.h>

struct tv_simulation {
    tv_world world;
    tv_path paths[];
};

tv_simulation *tv_simulation_create(const tv_filter_spec *spec, double level, double gap_days,
                                    double noise, size_t paths) {
    tv_simulation *simulation = calloc(1, sizeof *simulation + paths * sizeof(tv_path));
    if (simulation)
        simulation->world =
            tv_world_make(tv_model_find(spec->model) ? spec : &(tv_filter_spec){.model = "logsv"},
                          level, gap_days, noise);
    return simulation;
}

void tv_simulation_destroy(tv_simulation *simulation) {
    free(simulation);
}

bool tv_simulation_quotes_options(const tv_simulation *simulation) {
    return simulation->world.model->kind == TV_PRICES_OPTIONS;
}

void tv_simulation_start(tv_simulation *simulation, size_t path, uint64_t stream) {
    tv_path_start(&simulation->paths[path], &simulation->world, stream);
}

double tv_simulation_advance(tv_simulation *simulation, size_t path, double dt_days, double boost) {
    return tv_path_advance(&simulation->paths[path], &simulation->world, dt_days, boost);
}

double tv_simulation_variance(const tv_simulation *simulation, size_t path) {
    return tv_path_variance(&simulation->paths[path], &simulation->world);
}

double tv_simulation_quote(tv_simulation *simulation, size_t path, const tv_option_quote *option,
                           double var) {
    return tv_path_quote(&simulation->paths[path], &simulation->world, option, var);
}

double tv_simulation_uniform(tv_simulation *simulation, size_t path) {
    return tv_random_uniform(&simulation->paths[path].random);
}

bool tv_simulation_coin(tv_simulation *simulation, size_t path) {
    return tv_random_bits(&simulation->paths[path].random) & 1;
}
