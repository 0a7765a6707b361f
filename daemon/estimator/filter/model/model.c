#include "daemon/estimator/filter/model/model.h"

#include "proto/base/array.h"

#include <math.h>
#include <string.h>

static const tv_model *const models[] = {
    &tv_baili, &tv_logsv, &tv_hull_white, &tv_heston, &tv_implied, &tv_garch, &tv_ewma,
};

const tv_model *tv_model_at(size_t index) {
    return index < TV_COUNT(models) ? models[index] : NULL;
}

const tv_model *tv_model_find(const char *name) {
    for (size_t i = 0; i < TV_COUNT(models); i++)
        if (strcmp(name, models[i]->name) == 0)
            return models[i];
    return NULL;
}

size_t tv_model_slot(const tv_model *model, const char *name) {
    size_t slot = 0;
    while (slot < TV_SLOTS &&
           !(model->params[slot].name && strcmp(name, model->params[slot].name) == 0))
        slot++;
    return slot;
}

bool tv_model_has_leverage(const tv_model *model) {
    return model->params[TV_RHO].domain == TV_CORRELATION;
}

bool tv_model_weighs_start(const tv_model *model, bool uses_leverage) {
    return uses_leverage || model->kind == TV_WEIGHS_START || model->kind == TV_FOLLOWS_RETURNS;
}

void tv_model_complete(const tv_model *model, const tv_traits *traits, double *params) {
    model->identify(traits, params);
    if (isnan(params[TV_DRIFT]) && model->params[TV_DRIFT].name)
        params[TV_DRIFT] = traits->drift;
    if (isnan(params[TV_NOISE]) && model->kind == TV_PRICES_OPTIONS)
        params[TV_NOISE] = traits->noise;
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        if (isnan(params[slot]))
            params[slot] = 0;
}

tv_step tv_model_step(const tv_model *model, const double *scaled, double dt_days,
                      double gap_days) {
    tv_step step = {
        .motion = model->motion,
        .is_log = model->is_log,
        .has_root_noise = model->has_root_noise,
        .dt = (float)tv_within(dt_days, 1e-15, 1e6),
        .gaps = (float)tv_within(dt_days / gap_days, 1e-9, 1e6),
    };
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        step.params[slot] = (float)scaled[slot];
    return step;
}

double tv_state_law_at(const tv_model *model, tv_state_law law, double normal) {
    const double x = law.mean + law.sd * normal;
    if (model->is_log)
        return tv_within(x, -TV_LOG_STATE_MAX, TV_LOG_STATE_MAX);
    return tv_within(fabs(law.cubed ? x * x * x : x), TV_STATE_MIN, TV_STATE_MAX);
}

double tv_mean_decay(double rate, double days) {
    const double reach = rate * days;
    return fabs(reach) < 1e-12 ? 1 : -expm1(-reach) / reach;
}

/* Gauss-Legendre quadrature in the share kept, in which the distance from the long run is nearly
 * linear however long the horizon. */
double tv_mean_over_horizon(double (*expect)(double kept, const void *context), const void *context,
                            double rate, double days) {
    static const double nodes[] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const double weights[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    const double share = tv_mean_decay(rate, days), long_run = expect(0, context);
    double excess = 0;
    for (size_t k = 0; k < TV_COUNT(nodes); k++) {
        const double kept = 1 - share * rate * days * nodes[k];
        excess += weights[k] * (expect(kept, context) - long_run) / kept;
    }
    return long_run + share * excess;
}
