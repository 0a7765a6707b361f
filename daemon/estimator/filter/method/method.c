#include "daemon/estimator/filter/method/method.h"

#include "daemon/estimator/filter/model/pricing.h"
#include "daemon/estimator/filter/vector/arrays.h"
#include "proto/base/array.h"

#include <math.h>
#include <string.h>

static const tv_method *const methods[] = {
    &tv_sir,  &tv_apf,  &tv_optimal, &tv_gpf, &tv_gspf,
    &tv_grid, &tv_wce1, &tv_wce2,    &tv_ekf, &tv_ukf,
};

const tv_method *tv_method_at(size_t index) {
    return index < TV_COUNT(methods) ? methods[index] : NULL;
}

const tv_method *tv_method_find(const char *name) {
    for (size_t i = 0; i < TV_COUNT(methods); i++)
        if (strcmp(name, methods[i]->name) == 0)
            return methods[i];
    return NULL;
}

bool tv_has_hidden_state(const tv_model *model) {
    return model->kind != TV_FOLLOWS_RETURNS;
}

bool tv_prices_options(const tv_model *model) {
    return model->kind == TV_PRICES_OPTIONS;
}

tv_step tv_plan_lead(const tv_plan *plan) {
    tv_step lead = plan->step;
    lead.dt = plan->lead_days;
    lead.coupling = 0;
    return lead;
}

double tv_cloud_mean_var(const tv_run *run) {
    const tv_cloud *cloud = &run->cloud;
    return run->model->is_log
               ? tv_arrays()->exp_sum(cloud->weights, cloud->column[0], cloud->padded) /
                     cloud->total
               : tv_cloud_spread(cloud, cloud->column[0]).mean;
}

tv_belief tv_cloud_belief(const tv_run *run, double *band) {
    const tv_cloud *cloud = &run->cloud;
    const tv_spread spread = tv_cloud_spread(cloud, cloud->column[0]);
    if (band)
        tv_cloud_band(cloud, cloud->column[0], spread, band);
    return (tv_belief){spread.mean, spread.variance, run->var};
}

void tv_run_prices(const tv_run *run, const double *scaled, const tv_option_quote *option,
                   const double *x, size_t count, bool roughly, double *price) {
    for (size_t i = 0; i < count; i++)
        price[i] =
            run->prices_by_heston ? x[i] * run->unit : tv_black_scholes(option, x[i] * run->unit);
    if (run->prices_by_heston) {
        const tv_heston_params params = {scaled[0], scaled[1] * run->unit,
                                         scaled[2] * sqrt(run->unit), 0};
        (roughly ? tv_heston_rough_prices : tv_heston_prices)(option, &params, price, count, price);
    }
}
