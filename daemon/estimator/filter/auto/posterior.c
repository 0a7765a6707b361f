/* What an `auto` filter believes now, and expects. */
#include "daemon/estimator/filter/auto/state.h"
#include "daemon/estimator/filter/auto/step.h"
#include "proto/base/bounds.h"

#include <math.h>

enum { HORIZON_NODES = 4 }; /* of the midpoint rule, for a curve that is smooth */
#define GAPS_MAX 1e9        /* far past every factor's life, and within a float */
/* A normal law with the moments of a skewed one has a wider middle. On simulated markets, the band
 * holds the truth nine times in ten at this share of its width. */
#define BAND_SCALE 0.96
#define BAND_SHARE_MIN 0.42 /* of the variance of log variance */

/* The fast factor is hard to tell from none at all, and is learned as a variance that cannot go
 * below zero, so a steady market leaves it some. Real ones come with a medium factor as large. What
 * it has beyond that, up to two standard errors, is kept from widening the band. */
static double band_variance(const tv_auto *filter, double variance) {
    if (!filter->learns)
        return variance;
    const tv_learner *learner = &filter->summary.learner;
    const double fast = learner->value[TV_FAST], medium = learner->value[TV_MEDIUM];
    const double doubtful =
        tv_within(fast * fast - medium * medium, 0, 2 * tv_learner_error(learner, TV_FAST));
    return tv_greater(variance - doubtful, BAND_SHARE_MIN * variance);
}

void tv_auto_posterior(const void *state, tv_posterior *posterior) {
    const tv_auto *filter = state;
    const tv_auto_summary *s = &filter->summary;
    *posterior = (tv_posterior){.var = s->var, .var_lo = s->var, .var_hi = s->var, .ess = s->ess};
    for (size_t i = 0; i < TV_AUTO_PARAMS; i++) {
        if (i == TV_AUTO_TAILS && s->learner.value[i] == 0)
            continue;
        posterior->params[posterior->param_count].name = tv_auto_params[i].name;
        posterior->params[posterior->param_count++].value = s->learner.value[i];
    }
    if (s->updates == 0)
        return;
    const tv_mixture_band band = tv_mixture_describe(&s->mixture);
    const double centre = s->log_anchor + s->push + band.mean;
    const double scale = BAND_SCALE * sqrt(band_variance(filter, band.variance) / band.variance);
    posterior->var_lo = exp(centre + scale * (band.low - band.mean));
    posterior->var_hi = exp(centre + scale * (band.high - band.mean));
}

/* The variance that weighs a return is the one at the end of its gap, so the horizon runs from the
 * first gap's end. Nodes crowd toward the start, where the fast factor dies. */
static void apply_growth(const tv_auto_summary *s, const double *horizon_days, size_t count,
                         double *var) {
    tv_auto_origin origin;
    for (int k = 0; k < TV_REVERTING; k++) {
        origin.mean[k] = (float)(s->tilted[k] + (k == TV_MEDIUM ? s->push : 0));
        origin.variance[k] = (float)(s->learner.value[k] * s->learner.value[k]);
    }
    static const float roots[HORIZON_NODES] = {0.125F, 0.375F, 0.625F, 0.875F};
    float points[TV_GROWTH_POINTS] = {0}, growth[TV_GROWTH_POINTS];
    for (size_t i = 0; i < count; i++) {
        const float gaps = (float)tv_lesser(horizon_days[i] / s->gap_days.mean, GAPS_MAX);
        const float first = gaps < 1 ? gaps : 1;
        for (size_t node = 0; node < HORIZON_NODES; node++)
            points[i * HORIZON_NODES + node] = first + (gaps - first) * roots[node] * roots[node];
    }
    tv_auto_loops()->grow(&origin, points, growth);
    for (size_t i = 0; i < count; i++) {
        double mean = 0;
        for (size_t node = 0; node < HORIZON_NODES; node++)
            mean += 2.0 * roots[node] / HORIZON_NODES * growth[i * HORIZON_NODES + node];
        var[i] *= horizon_days[i] > 0 ? mean : 1;
    }
}

void tv_auto_forecast(const void *state, const double *horizon_days, size_t count, double *var) {
    enum { AT_ONCE = TV_GROWTH_POINTS / HORIZON_NODES };
    const tv_auto_summary *s = &((const tv_auto *)state)->summary;
    for (size_t i = 0; i < count; i++)
        var[i] = s->var;
    if (s->gap_days.mean == 0 || (count == 1 && horizon_days[0] == 0))
        return;
    for (size_t i = 0; i < count; i += AT_ONCE)
        apply_growth(s, horizon_days + i, count - i < AT_ONCE ? count - i : AT_ONCE, var + i);
}
