/* Maximum likelihood. The grid filter gives a smooth likelihood with no derivatives, which suits
 * NLopt's BOBYQA. The search runs on each parameter's free scale, in units of its doubt. */
#include "daemon/estimator/fit/fitted.h"

#include "daemon/estimator/filter/model/param.h"
#include "daemon/estimator/filter/parametric/choices.h"

#include <math.h>
#include <nlopt.h>
#include <stdio.h>

/* A coarse grid is enough to find the peak: it moves the likelihood by hundredths. */
enum { SEARCH_NODES = 160, STEPS_MAX = 1500, USUAL_STEPS_A_PARAM = 30 };
#define SEARCH_RADIUS 12.0
#define NORMAL_95 1.6448536269514722

double tv_fit_loglik(const tv_fit_task *task, const double *params, uint32_t nodes) {
    const tv_model *model = tv_model_find(task->spec->model);
    const bool on_grid = model->kind == TV_WEIGHS_END || model->kind == TV_WEIGHS_START;
    tv_filter_spec spec = *task->spec;
    snprintf(spec.learn, sizeof spec.learn, "off");
    snprintf(spec.method, sizeof spec.method, "%s", on_grid ? "grid" : "");
    spec.particles = on_grid ? nodes : 0;
    spec.param_count = 0;
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        if (model->params[slot].name) {
            snprintf(spec.params[spec.param_count].name, TV_SPEC_NAME_SIZE, "%s",
                     model->params[slot].name);
            spec.params[spec.param_count++].value = params[slot];
        }
    if (!tv_filter_spec_resolve(&spec, NULL))
        return -1e30;
    tv_filter *filter = tv_filter_create(&spec, 0);
    if (!filter)
        return NAN;
    double sum = 0;
    for (size_t i = 0; i < task->sample->count; i++)
        sum += tv_filter_update(filter, &task->sample->items[i]);
    tv_filter_destroy(filter);
    return sum;
}

typedef struct {
    const tv_fit_task *task;
    const tv_model *model;
    double params[TV_SLOTS];
    size_t count, slot[TV_SLOTS]; /* of the parameters being fitted */
    double origin[TV_SLOTS], unit[TV_SLOTS];
    size_t steps;
    bool is_fenced; /* the last parameter being fitted is a share of what GARCH's other leaves */
    bool strayed;   /* to where the model lost its long-run level */
    bool out_of_memory;
} search;

static double param_at(const search *s, size_t k, double place) {
    return tv_param_bind(s->model->params[s->slot[k]].domain, s->origin[k] + s->unit[k] * place);
}

static double room_for_last(const search *s) {
    const size_t alpha = tv_model_slot(&tv_garch, "alpha"), beta = tv_model_slot(&tv_garch, "beta");
    return 0.9999 * (1 - s->params[s->slot[s->count - 1] == beta ? alpha : beta]);
}

/* The fence keeps GARCH's alpha + beta below 1. Past that a filter starts from the data and not
 * from the long-run level, and the jump in likelihood would trap the search. */
static void set_params(search *s, const double *point) {
    for (size_t k = 0; k < s->count; k++)
        s->params[s->slot[k]] = param_at(s, k, point[k]);
    if (s->is_fenced)
        s->params[s->slot[s->count - 1]] *= room_for_last(s);
    s->strayed |= s->model == &tv_garch && isnan(s->model->level(s->params));
}

static double height(search *s, const double *point) {
    set_params(s, point);
    const double usual = USUAL_STEPS_A_PARAM * (double)s->count;
    tv_progress_report(s->task->progress, -expm1(-(double)s->steps++ / usual));
    const double loglik = tv_fit_loglik(s->task, s->params, SEARCH_NODES);
    s->out_of_memory |= isnan(loglik);
    return isnan(loglik) ? 0 : loglik;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): NLopt fixes the signature. */
static double objective(unsigned count, const double *point, double *gradient, void *context) {
    (void)count, (void)gradient;
    return height(context, point);
}

static void lay_out(search *s, const double *start) {
    const tv_fit_task *task = s->task;
    tv_choices_given(task->spec, s->model, s->params);
    for (size_t slot = 0; slot < TV_SLOTS; slot++) {
        const tv_param *param = &s->model->params[slot];
        if (!param->name || !isnan(s->params[slot]))
            continue;
        const bool is_rate = param->domain == TV_REAL && param->dimension == TV_PURE;
        /* Exactly 0 would be the model without leverage, whose likelihood differs a little. */
        s->params[slot] = param->domain == TV_CORRELATION ? -0.05 : start[slot];
        s->unit[s->count] = slot == TV_DRIFT ? 4 * sqrt(task->scale.level / task->scale.days)
                            : is_rate        ? param->doubt * s->model->pace(start)
                                             : param->doubt;
        s->slot[s->count++] = slot;
    }
}

static bool climb(search *s, double *point, bool *ran_out) {
    const unsigned count = (unsigned)s->count;
    nlopt_opt optimiser = nlopt_create(count > 1 ? NLOPT_LN_BOBYQA : NLOPT_LN_COBYLA, count);
    double top;
    const bool ready = optimiser && nlopt_set_max_objective(optimiser, objective, s) > 0 &&
                       nlopt_set_lower_bounds1(optimiser, -SEARCH_RADIUS) > 0 &&
                       nlopt_set_upper_bounds1(optimiser, SEARCH_RADIUS) > 0 &&
                       nlopt_set_initial_step1(optimiser, 0.4) > 0 &&
                       nlopt_set_xtol_abs1(optimiser, 1e-3) > 0 &&
                       nlopt_set_maxeval(optimiser, STEPS_MAX) > 0;
    /* Any other failure, such as reaching the limit of rounding, still leaves the best point. */
    const nlopt_result result =
        ready ? nlopt_optimize(optimiser, point, &top) : NLOPT_OUT_OF_MEMORY;
    nlopt_destroy(optimiser);
    *ran_out = result == NLOPT_MAXEVAL_REACHED;
    return result != NLOPT_OUT_OF_MEMORY;
}

/* How far the likelihood falls, summed over a step forward and a step back along two axes at once.
 */
static double fall(search *s, const double *peak, double top, size_t j, double step_j, size_t k,
                   double step_k) {
    double sum = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        double point[TV_SLOTS] = {0};
        for (size_t i = 0; i < s->count; i++)
            point[i] = peak[i] + sign * ((i == j ? step_j : 0) + (i == k ? step_k : 0));
        sum += top - height(s, point);
    }
    return sum;
}

/* In place, by Gauss and Jordan. False unless the matrix is positive definite. */
static bool invert(double matrix[TV_SLOTS][TV_SLOTS], size_t count) {
    for (size_t k = 0; k < count; k++) {
        const double pivot = matrix[k][k];
        if (!(pivot > 0))
            return false;
        matrix[k][k] = 1;
        for (size_t j = 0; j < count; j++)
            matrix[k][j] /= pivot;
        for (size_t i = 0; i < count; i++) {
            const double factor = i == k ? 0 : matrix[i][k];
            matrix[i][k] -= factor;
            for (size_t j = 0; j < count; j++)
                matrix[i][j] -= factor * matrix[k][j];
        }
    }
    return true;
}

/* Each step is sized to lose about `wanted_fall` of likelihood. False if the peak, seen so, is flat
 * or ragged. */
static bool find_bands(search *s, const double *peak, double wanted_fall, tv_fitted *fitted) {
    s->strayed = false;
    const double top = height(s, peak);
    const double probe = wanted_fall / 2;
    double step[TV_SLOTS], curvature[TV_SLOTS][TV_SLOTS];
    for (size_t k = 0; k < s->count; k++) {
        step[k] = tv_within(
            probe * sqrt(wanted_fall / fmax(fall(s, peak, top, k, probe, k, 0), 1e-4)), 1e-4, 1);
        curvature[k][k] = fall(s, peak, top, k, step[k], k, 0);
        for (size_t j = 0; j < k; j++)
            curvature[j][k] = curvature[k][j] = (fall(s, peak, top, j, step[j], k, step[k]) -
                                                 fall(s, peak, top, j, step[j], k, -step[k])) /
                                                4;
    }
    if (s->strayed || !invert(curvature, s->count))
        return false;
    for (size_t k = 0; k < s->count; k++) {
        const double reach = NORMAL_95 * step[k] * sqrt(curvature[k][k]);
        fitted->has_band[s->slot[k]] = reach < SEARCH_RADIUS;
        fitted->band[s->slot[k]][0] = param_at(s, k, peak[k] - reach);
        fitted->band[s->slot[k]][1] = param_at(s, k, peak[k] + reach);
    }
    return true;
}

/* Takes the present parameters as the origin, on the scale that goes with `is_fenced`. */
static void recentre(search *s, bool is_fenced) {
    s->is_fenced = is_fenced;
    for (size_t k = 0; k < s->count; k++) {
        const double room = is_fenced && k + 1 == s->count ? room_for_last(s) : 1;
        s->origin[k] =
            tv_param_free(s->model->params[s->slot[k]].domain, s->params[s->slot[k]] / room);
    }
}

bool tv_fit_likelihood(const tv_fit_task *task, tv_fitted *fitted) {
    search s = {.task = task, .model = tv_model_find(task->spec->model)};
    double peak[TV_SLOTS] = {0};
    tv_fit_online(task, fitted);
    lay_out(&s, fitted->params);
    if (s.count == 0)
        return true;
    recentre(&s, s.model->params[s.slot[s.count - 1]].domain == TV_SHARE && s.model == &tv_garch);
    if (!climb(&s, peak, &fitted->ran_out))
        return false;
    set_params(&s, peak);
    recentre(&s, false);
    for (size_t k = 0; k < s.count; k++) {
        fitted->params[s.slot[k]] = s.params[s.slot[k]];
        peak[k] = 0;
    }
    /* The larger fall is well above the grid's rounding; the smaller suits a curved ridge. */
    if (!find_bands(&s, peak, 0.2, fitted))
        find_bands(&s, peak, 0.01, fitted);
    return !s.out_of_memory;
}
