/* Parameters from moments. */
#include "daemon/estimator/fit/fitted.h"

#include "daemon/estimator/filter/parametric/choices.h"
#include "daemon/estimator/filter/parametric/tuning.h"

#include <math.h>
#include <string.h>

enum { LAGS_MAX = TV_BAILI_LAGS_MAX, SCAN_POINTS = 32, REFINEMENTS = 20 };

void tv_fit_online(const tv_fit_task *task, tv_fitted *fitted) {
    const tv_model *model = tv_model_find(task->spec->model);
    tv_moments moments = {0};
    for (size_t i = 0; i < task->sample->count; i++)
        if (tv_prices_options(model))
            tv_moments_add_option(&moments, &task->sample->items[i],
                                  strcmp(task->spec->pricing, "heston") == 0);
        else
            tv_moments_add_return(&moments, &task->sample->items[i], model->identified_by_squares);
    tv_traits traits = tv_moments_traits(&moments);
    traits.drift = task->scale.drift;
    if (model->has_ito_term && !task->spec->absolute)
        traits.drift += traits.level / 2;
    *fitted = (tv_fitted){0};
    tv_choices_given(task->spec, model, fitted->params);
    tv_model_complete(model, &traits, fitted->params);
}

static double square_a_day(const tv_observation *o) {
    return (o->log_return * o->log_return - o->noise_var) / o->effective_dt_days;
}

typedef struct {
    const tv_sample *sample;
    size_t lags;
    double seen[LAGS_MAX]; /* the mean product of squares a day, at each lag from 1 */
} correlations;

/* Equation 10 for unequal gaps: two gaps' mean variances have the product C times the mean decay
 * within each, times the decay between them. C enters linearly, so it comes by least squares. */
static double misfit(const correlations *c, double alpha, double *size) {
    const tv_sample *sample = c->sample;
    double reaching[LAGS_MAX] = {0}, shape[LAGS_MAX] = {0};
    for (size_t i = 0; i < sample->count; i++) {
        const double within = tv_mean_decay(alpha, sample->items[i].dt_days);
        const double kept = exp(-fmin(alpha * sample->items[i].dt_days, 30));
        for (size_t k = c->lags; k-- > 0;) {
            shape[k] += within * reaching[k];
            reaching[k] = k == 0 ? within : reaching[k - 1] > 1e-100 ? reaching[k - 1] * kept : 0;
        }
    }
    double cross = 0, square = 1e-300;
    for (size_t k = 0; k < c->lags; k++) {
        shape[k] /= (double)(sample->count - k - 1);
        cross += shape[k] * c->seen[k];
        square += shape[k] * shape[k];
    }
    *size = cross / square;
    return -cross * *size;
}

/* Scans the logarithm of alpha, then closes in on the best point by halving the step. */
static double best_alpha(const correlations *c, const tv_fit_task *task) {
    const double lowest = log(1e-4 / task->scale.gap_days), highest = log(3 / task->scale.gap_days);
    double step = (highest - lowest) / (SCAN_POINTS - 1), best = lowest, least = INFINITY, size;
    for (int round = 0; round < SCAN_POINTS + 2 * REFINEMENTS; round++) {
        const bool scans = round < SCAN_POINTS;
        step /= !scans && round % 2 == 0 ? 2 : 1;
        const double point = scans ? lowest + step * round : best + (round % 2 ? step : -step);
        const double value = misfit(c, exp(point), &size);
        if (value < least) {
            least = value;
            best = point;
        }
        tv_progress_report(task->progress, round / (SCAN_POINTS + 2.0 * REFINEMENTS));
    }
    return exp(best);
}

void tv_fit_baili(const tv_fit_task *task, size_t lags, tv_fitted *fitted) {
    const tv_sample *sample = task->sample;
    correlations c = {.sample = sample,
                      .lags = lags < sample->count / 2 ? lags : sample->count / 2};
    double net = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const tv_observation *o = &sample->items[i];
        net += square_a_day(o) * o->effective_dt_days;
        for (size_t k = 0; k < c.lags && k < i; k++)
            c.seen[k] +=
                square_a_day(o) * square_a_day(o - k - 1) / (double)(sample->count - k - 1);
    }
    const double level = fmax(net / task->scale.days, task->scale.level / 20);
    *fitted = (tv_fitted){.notes = {{"c", 0}}};
    double *params = fitted->params;
    tv_choices_given(task->spec, &tv_baili, params);
    const size_t alpha = tv_model_slot(&tv_baili, "alpha");
    if (isnan(params[alpha]))
        params[alpha] = best_alpha(&c, task);
    misfit(&c, params[alpha], &fitted->notes[0].value);
    const double drift = task->scale.drift + (task->spec->absolute ? 0 : level / 2);
    tv_model_complete(&tv_baili, &(tv_traits){.level = level, .drift = drift}, params);
}
