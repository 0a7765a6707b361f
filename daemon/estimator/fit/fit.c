/* From a series to a fitted model, by the method asked for. */
#include "daemon/estimator/fit/fitted.h"

#include <math.h>
#include <stdlib.h>

static bool apply_method(const tv_fit_task *task, const tv_model *model,
                         const tv_fit_options *options, tv_fitted *fitted) {
    if (options->method == TV_FIT_MLE)
        return tv_fit_likelihood(task, fitted);
    if (options->method == TV_FIT_GIBBS)
        return tv_fit_gibbs(task, options->sweeps, options->seed, fitted);
    if (model == &tv_baili)
        tv_fit_baili(task, options->lags, fitted);
    else
        tv_fit_online(task, fitted);
    return true;
}

static bool fit_sample(tv_fit_task *task, const char *symbol, const tv_fit_options *options,
                       tv_fit *fit, tv_error *error) {
    const tv_model *model = tv_model_find(task->spec->model);
    if (task->sample->count < TV_FIT_LEAST)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "%s gives %zu observations, and a fit needs at least %d", symbol,
                       task->sample->count, TV_FIT_LEAST);
    if (!tv_sample_measure(task->sample, &task->scale))
        return TV_FAIL_MEMORY(error);
    if (!(task->scale.level > 0) && model->kind != TV_PRICES_OPTIONS)
        return TV_FAIL(error, TV_ERR_INVALID, "%s never moves, so there is no variance to fit",
                       symbol);
    tv_fitted fitted = {0};
    if (!apply_method(task, model, options, &fitted))
        return TV_FAIL_MEMORY(error);
    *fit = (tv_fit){.observations = task->sample->count,
                    .loglik = tv_fit_loglik(task, fitted.params, 0),
                    .ran_out = fitted.ran_out};
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        if (model->params[slot].name)
            fit->params[fit->param_count++] = (tv_estimate_param){
                model->params[slot].name, fitted.params[slot], fitted.band[slot][0],
                fitted.band[slot][1], fitted.has_band[slot]};
    for (size_t i = 0; i < TV_FIT_NOTES; i++)
        fit->notes[i] = fitted.notes[i];
    return !isnan(fit->loglik) || TV_FAIL_MEMORY(error);
}

bool tv_fit_series(const tv_series *series, const tv_settings *settings,
                   const tv_fit_options *options, tv_fit *fit, tv_error *error) {
    tv_sample sample;
    tv_fit_task task = {
        .spec = tv_settings_filter_spec(settings), .sample = &sample, .progress = options->fitting};
    const bool done =
        tv_sample_collect(series, settings, (tv_watcher){0}, options->filtering, &sample)
            ? fit_sample(&task, series->symbol, options, fit, error)
            : TV_FAIL_MEMORY(error);
    free(sample.items);
    return done;
}
