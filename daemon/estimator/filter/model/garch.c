/* The baselines. Over one usual gap, with u the squared return per day, GARCH(1,1) takes the
 * variance to omega + alpha u + beta v, and EWMA to (1 - lambda) u + lambda v. */
#include "daemon/estimator/filter/model/model.h"

#include <math.h>

enum { OMEGA, ALPHA, BETA };
enum { LAMBDA };

/* RiskMetrics' decay, which applies to each return but to no less than a minute of them. */
#define RISKMETRICS 0.94
#define MINUTE_DAYS (1.0 / 1440)

/* The gain is what tracking a variance with these traits calls for: the root of its own variance
 * over one gap, against 2 for a squared return. */
static void identify_garch(const tv_traits *traits, double *params) {
    const double persistence = exp(-traits->rate * traits->gap_days);
    if (isnan(params[ALPHA])) {
        const double lost = 1 - persistence;
        const double gain = sqrt(lost * lost + lost * traits->dispersion) - lost;
        params[ALPHA] = isnan(params[BETA]) ? gain : fmin(gain, 0.9 * (1 - params[BETA]));
    }
    if (isnan(params[BETA]))
        params[BETA] = fmax(persistence - params[ALPHA], 0);
    if (isnan(params[OMEGA]))
        params[OMEGA] = traits->level * fmax(1 - params[ALPHA] - params[BETA], 1e-6);
}

static double level_garch(const double *params) {
    const double lost = 1 - params[ALPHA] - params[BETA];
    return lost > 1e-6 ? params[OMEGA] / lost : NAN;
}

static double forecast_garch(const double *params, const tv_belief *belief, double days,
                             double gap_days) {
    const double lost = tv_within(1 - params[ALPHA] - params[BETA], 1e-9, 1 - 1e-9);
    const double gaps = fmax(days / gap_days, 1), long_run = params[OMEGA] / lost;
    return long_run + (belief->var - long_run) * -expm1(gaps * log1p(-lost)) / (gaps * lost);
}

static void identify_ewma(const tv_traits *traits, double *params) {
    if (isnan(params[LAMBDA]))
        params[LAMBDA] = traits->gap_days < MINUTE_DAYS
                             ? pow(RISKMETRICS, traits->gap_days / MINUTE_DAYS)
                             : RISKMETRICS;
}

static double level_ewma(const double *params) {
    (void)params;
    return NAN;
}

static double forecast_ewma(const double *params, const tv_belief *belief, double days,
                            double gap_days) {
    (void)params, (void)days, (void)gap_days;
    return belief->var;
}

static tv_state_law start(const double *params) {
    (void)params;
    return (tv_state_law){.mean = 1};
}

static double pace(const double *params) {
    (void)params;
    return 0;
}

TV_KERNEL_DECLARE(tv_motion_kernel, tv_garch_motion);
TV_KERNEL_DECLARE(tv_motion_kernel, tv_ewma_motion);

const tv_model tv_garch = {
    .name = "garch",
    .kind = TV_FOLLOWS_RETURNS,
    .params = {[OMEGA] = {"omega", TV_POSITIVE, TV_VAR, 1.2},
               [ALPHA] = {"alpha", TV_SHARE, TV_PURE, 0.7},
               [BETA] = {"beta", TV_SHARE, TV_PURE, 0.7}},
    .default_learn = "liu-west",
    .motion = TV_KERNEL_LEVELS(tv_garch_motion),
    .identify = identify_garch,
    .level = level_garch,
    .start = start,
    .pace = pace,
    .forecast = forecast_garch,
};

const tv_model tv_ewma = {
    .name = "ewma",
    .kind = TV_FOLLOWS_RETURNS,
    .params = {[LAMBDA] = {"lambda", TV_SHARE, TV_PURE, 1}},
    .default_learn = "moments",
    .motion = TV_KERNEL_LEVELS(tv_ewma_motion),
    .identify = identify_ewma,
    .level = level_ewma,
    .start = start,
    .pace = pace,
    .forecast = forecast_ewma,
};
