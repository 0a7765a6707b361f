/* What an `auto` filter believes now, and expects. */
#include "daemon/estimator/filter/auto/state.h"
#include "daemon/estimator/filter/vector/arrays.h"
#include "proto/base/bounds.h"

#include <math.h>

enum { HORIZON_NODES = 4 }; /* of the midpoint rule, for a curve that is smooth */
#define BAND_SHARE_MIN 0.5  /* of the particles' variance */

/* The fast factor is hard to tell from none at all, and is learned as a variance that cannot go
 * below zero, so a steady market leaves it some. Real ones come with a medium factor as large. What
 * it has beyond that, up to its standard error, is kept from widening the band. */
static double band_scale(const tv_auto *filter, double variance) {
    if (!filter->learns || !(variance > 0))
        return 1;
    const tv_learner *learner = &filter->summary.learner;
    const double fast = learner->value[TV_FAST], medium = learner->value[TV_MEDIUM];
    const double doubtful =
        tv_within(fast * fast - medium * medium, 0, tv_learner_error(learner, TV_FAST));
    return sqrt(tv_greater(1 - doubtful / variance, BAND_SHARE_MIN));
}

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
    const tv_spread spread = tv_cloud_spread(cloud, log_variance);
    tv_cloud_band(cloud, log_variance, spread, band);
    const double centre = s->log_anchor + s->push + spread.mean;
    const double scale = band_scale(filter, spread.variance);
    posterior->var_lo = exp(centre + scale * (band[0] - spread.mean));
    posterior->var_hi = exp(centre + scale * (band[1] - spread.mean));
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
    }
}
