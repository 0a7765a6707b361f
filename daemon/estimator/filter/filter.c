#include "daemon/estimator/filter/filter.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/filter/auto/auto.h"
#include "daemon/estimator/filter/method/method.h"
#include "daemon/estimator/filter/names.h"
#include "daemon/estimator/filter/parametric/parametric.h"
#include "daemon/estimator/filter/vector/resample.h"
#include "proto/base/array.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

static const tv_engine *const engines[] = {
    &tv_auto_engine,
    &tv_parametric_engine,
};

struct tv_filter {
    const tv_engine *engine;
    const char *model;
    void *state;
};

/* The models of all the engines, as one list. The model is NULL past the last. */
static tv_filter listed_at(size_t index) {
    for (size_t e = 0; e < TV_COUNT(engines); e++)
        for (size_t i = 0; engines[e]->model_name(i); i++)
            if (index-- == 0)
                return (tv_filter){.engine = engines[e], .model = engines[e]->model_name(i)};
    return (tv_filter){0};
}

const char *tv_filter_model_at(size_t index) {
    return listed_at(index).model;
}

const char *tv_filter_method_at(size_t index) {
    const tv_method *method = tv_method_at(index);
    return method ? method->name : NULL;
}

static tv_filter find(const char *model) {
    size_t index = 0;
    while (tv_filter_model_at(index) && strcmp(model, tv_filter_model_at(index)) != 0)
        index++;
    return listed_at(index);
}

static bool check_common(const tv_filter_spec *spec, tv_error *error) {
    if (tv_scheme_find(spec->resample) == TV_SCHEMES)
        return TV_FAIL(
            error, TV_ERR_INVALID,
            "unknown resample \"%s\": use systematic, stratified, residual or multinomial",
            spec->resample);
    if (spec->particles &&
        (spec->particles < TV_PARTICLES_MIN || spec->particles > TV_PARTICLES_MAX))
        return TV_FAIL(error, TV_ERR_INVALID, "particles is %u: it must be from %d to %d",
                       spec->particles, TV_PARTICLES_MIN, TV_PARTICLES_MAX);
    if (spec->tails != 0 && !(spec->tails >= 2.01 && spec->tails <= 1000))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "tails is %g: give degrees of freedom from 2.01 to 1000, or 0 for normal "
                       "returns",
                       spec->tails);
    return true;
}

bool tv_filter_spec_resolve(tv_filter_spec *spec, tv_error *error) {
    TV_DEFAULT_NAME(spec->model, "auto");
    TV_DEFAULT_NAME(spec->resample, tv_scheme_name(TV_SYSTEMATIC));
    const tv_engine *engine = find(spec->model).engine;
    if (!engine) {
        tv_names names = {0};
        for (size_t i = 0; tv_filter_model_at(i); i++)
            tv_names_add(&names, tv_filter_model_at(i));
        return TV_FAIL(error, TV_ERR_INVALID, "unknown model \"%s\": the models are %s",
                       spec->model, names.text);
    }
    return check_common(spec, error) && engine->resolve(spec, error);
}

tv_filter *tv_filter_create(const tv_filter_spec *spec, uint64_t stream) {
    tv_filter *filter = malloc(sizeof *filter);
    if (!filter)
        return NULL;
    *filter = find(spec->model);
    assert(filter->engine);
    filter->state = filter->engine->create(spec, stream);
    if (!filter->state) {
        free(filter);
        return NULL;
    }
    return filter;
}

void tv_filter_destroy(tv_filter *filter) {
    if (filter)
        filter->engine->destroy(filter->state);
    free(filter);
}

void tv_filter_copy(tv_filter *to, const tv_filter *from) {
    to->engine->copy(to->state, from->state);
}

const char *tv_filter_model_name(const tv_filter *filter) {
    return filter->model;
}

bool tv_filter_observes_options(const tv_filter *filter) {
    return strcmp(filter->model, "implied") == 0;
}

void tv_filter_prefetch(const tv_filter *filter) {
    if (filter->engine->prefetch)
        filter->engine->prefetch(filter->state);
}

double tv_filter_update(tv_filter *filter, const tv_observation *observation) {
    return filter->engine->update(filter->state, observation);
}

void tv_filter_posterior(const tv_filter *filter, tv_posterior *posterior) {
    filter->engine->posterior(filter->state, posterior);
}

void tv_filter_forecast(const tv_filter *filter, const double *horizon_days, size_t count,
                        double *var) {
    filter->engine->forecast(filter->state, horizon_days, count, var);
}

double tv_filter_variance(const tv_filter *filter, double horizon_s) {
    const double days = horizon_s / TV_DAY_S;
    double per_day;
    tv_filter_forecast(filter, &days, 1, &per_day);
    return per_day / TV_DAY_S;
}

void tv_filter_save(const tv_filter *filter, tv_bytes *out) {
    filter->engine->save(filter->state, out);
}

void tv_filter_load(tv_filter *filter, unsigned version, tv_cursor *in) {
    filter->engine->load(filter->state, version, in);
}

void tv_filter_adopt_level(tv_filter *filter, const tv_filter *old, double ratio, double gap_days) {
    double var;
    tv_filter_forecast(old, &(double){0}, 1, &var);
    if (var > 0)
        filter->engine->adopt_level(filter->state, var * ratio, gap_days);
}

tv_kept tv_filter_inherit(tv_filter *filter, const tv_filter *old, double gap_days) {
    if (filter->model == old->model && filter->engine->inherit(filter->state, old->state))
        return TV_KEPT_ALL;
    tv_filter_adopt_level(filter, old, 1, gap_days);
    return TV_KEPT_LEVEL;
}

void tv_filter_scale(tv_filter *filter, double ratio) {
    if (ratio != 1 && ratio > 0 && isfinite(ratio))
        filter->engine->scale(filter->state, ratio);
}

bool tv_filter_merge(tv_filter *filter, const tv_filter *past, bool is_alike) {
    if (filter->engine->merge)
        filter->engine->merge(filter->state, past->state, is_alike);
    return filter->engine->merge != NULL;
}
