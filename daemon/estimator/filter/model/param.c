#include "daemon/estimator/filter/model/param.h"

#include <math.h>

static const struct {
    double low, high;
} held[] = {
    [TV_REAL] = {-1e6, 1e6},
    [TV_POSITIVE] = {1e-12, 1e9},
    [TV_SHARE] = {1e-6, 1 - 1e-6},
    [TV_CORRELATION] = {-0.9999, 0.9999},
};

static const char *complaint(const tv_param *param, double value) {
    if (param->dimension == TV_LOG_VAR)
        return fabs(value) <= 130 ? NULL : "the logarithm of a variance, within 130 either way";
    if (!(fabs(value) <= 1e120))
        return "within 1e120 either way";
    switch (param->domain) {
    case TV_POSITIVE:
        return value > 0 ? NULL : "above 0";
    case TV_SHARE:
        return value >= 0 && value < 1 ? NULL : "at least 0 and below 1";
    case TV_CORRELATION:
        return fabs(value) < 1 ? NULL : "strictly between -1 and 1";
    default:
        return NULL;
    }
}

bool tv_param_check(const tv_param *param, double value, tv_error *error) {
    const char *range = complaint(param, value);
    return !range || TV_FAIL(error, TV_ERR_INVALID, "param.%s is %g: it must be %s", param->name,
                             value, range);
}

static double size_of(tv_dimension dimension, double unit) {
    return dimension == TV_PURE  ? 1
           : dimension == TV_VOL ? sqrt(unit)
           : dimension == TV_VAR ? unit
                                 : unit * unit;
}

float tv_domain_low(tv_domain domain) {
    return (float)held[domain].low;
}

float tv_domain_high(tv_domain domain) {
    return (float)held[domain].high;
}

void tv_params_scale(const tv_model *model, const double *params, double unit, double *scaled) {
    for (size_t slot = 0; slot < TV_SLOTS; slot++) {
        const tv_param *param = &model->params[slot];
        const double value = param->dimension == TV_LOG_VAR ? params[slot] - log(unit)
                             : param->dimension == TV_PURE
                                 ? params[slot]
                                 : params[slot] / size_of(param->dimension, unit);
        scaled[slot] = tv_within(value, held[param->domain].low, held[param->domain].high);
    }
}

double tv_param_unscale(const tv_param *param, double scaled, double unit) {
    return param->dimension == TV_LOG_VAR ? scaled + log(unit)
                                          : scaled * size_of(param->dimension, unit);
}

double tv_param_free(tv_domain domain, double value) {
    if (domain == TV_REAL)
        return value;
    if (domain == TV_POSITIVE)
        return log(value);
    value = tv_within(value, held[domain].low, held[domain].high);
    return log((domain == TV_SHARE ? value : 1 + value) / (1 - value));
}

double tv_param_bind(tv_domain domain, double free_value) {
    return domain == TV_REAL       ? free_value
           : domain == TV_POSITIVE ? exp(free_value)
           : domain == TV_SHARE    ? 1 / (1 + exp(-free_value))
                                   : tanh(free_value / 2);
}
