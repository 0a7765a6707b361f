/* What an `auto` filter believes now, and expects. */
#include "daemon/filter/auto/state.h"
#include "daemon/filter/vector/arrays.h"

#include <math.h>

enum { HORIZON_NODES = 4 };

void tv_auto_posterior(const void *state, tv_posterior *posterior) {
    const tv_auto *filter = state;
    const tv_auto_summary *s = &filter->summary;
    const tv_cloud *cloud = &filter->cloud;
    *posterior =
        (tv_posterior){.var = s->var, .var_lo = s->var, .var_hi = s->var, .ess = cloud->ess};
    for (size_t i = 0; i < TV_AUTO_PARAMS; i++) {
        if (i == TV_AUTO_TAILS && s->learner.value[i] == 0)
            continue;
        posterior->params[posterior->param_count].name = tv_auto_params[i].name;
        posterior->params[posterior->param_count++].value = s->learner.value[i];
    }
    if (s->updates == 0)
        return;
    tv_scratch scratch;
    float *log_variance = tv_cloud_row(cloud, &scratch, 0);
    for (int k = 1; k < TV_FACTORS; k++)
        tv_arrays()->blend(1, k == 1 ? cloud->column[0] : log_variance, 1, cloud->column[k], 0,
                           log_variance, cloud->padded);
    double band[2];
    tv_cloud_band(cloud, log_variance, tv_cloud_spread(cloud, log_variance), band);
    posterior->var_lo = exp(s->log_anchor + s->push + band[0]);
    posterior->var_hi = exp(s->log_anchor + s->push + band[1]);
}

/* Expected variance after `gaps`, over the present one: factors revert, and new shocks add half
 * their variance. Exact to first order in how far the factors decay. */
static double growth(const tv_auto_summary *s, double gaps) {
    const tv_factor_move move = tv_factors_move(s->learner.value, gaps);
    double exponent = 0;
    for (int k = 0; k < TV_REVERTING; k++)
        exponent += (move.keep[k] - 1) * (s->tilted[k] + (k == TV_MEDIUM ? s->push : 0)) +
                    move.variance[k] / 2;
    return exp(exponent);
}

/* The variance that weighs a return is the one at the end of its gap, so the horizon runs from the
 * first gap's end. Nodes crowd toward the start, where the fast factor dies. */
static double mean_growth(const tv_auto_summary *s, double gaps) {
    if (gaps <= 1)
        return growth(s, gaps);
    double mean = 0;
    for (int node = 0; node < HORIZON_NODES; node++) {
        const double root = (node + 0.5) / HORIZON_NODES;
        mean += 2 * root / HORIZON_NODES * growth(s, 1 + (gaps - 1) * root * root);
    }
    return mean;
}

void tv_auto_forecast(const void *state, const double *horizon_days, size_t count, double *var) {
    const tv_auto_summary *s = &((const tv_auto *)state)->summary;
    for (size_t i = 0; i < count; i++) {
        var[i] = s->var;
        if (horizon_days[i] == 0 || s->gap_days.mean == 0)
            continue;
        var[i] *= mean_growth(s, horizon_days[i] / s->gap_days.mean);
        var[i] = tv_realised_hedge(&s->realised, var[i], s->gap_days.mean);
    }
}
