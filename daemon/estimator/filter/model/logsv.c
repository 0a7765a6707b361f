/* Log variance as an Ornstein-Uhlenbeck process: dh = kappa (mu - h) dt + xi dZ. */
#include "daemon/estimator/filter/model/model.h"

#include <math.h>

enum { MU, KAPPA, XI };

/* Nearly without reversion the stationary law is too wide to start from or to take a mean of. */
#define STATIONARY_MAX 16.0

static double stationary_variance(const double *params) {
    const double variance = params[XI] * params[XI] / (2 * params[KAPPA]);
    return variance < STATIONARY_MAX ? variance : STATIONARY_MAX;
}

static void identify(const tv_traits *traits, double *params) {
    if (isnan(params[KAPPA]))
        params[KAPPA] = traits->rate;
    if (isnan(params[XI]))
        params[XI] = sqrt(2 * params[KAPPA] * traits->dispersion);
    if (isnan(params[MU]))
        params[MU] = log(traits->level) - stationary_variance(params) / 2;
}

static double level(const double *params) {
    return exp(params[MU] +
               (isnan(params[KAPPA] + params[XI]) ? 0 : stationary_variance(params) / 2));
}

static tv_state_law start(const double *params) {
    return (tv_state_law){.mean = params[MU], .sd = sqrt(stationary_variance(params))};
}

static double pace(const double *params) {
    return fmax(params[KAPPA], params[XI] * params[XI]);
}

typedef struct {
    double long_run, mean, variance; /* log of the first; the others' excess over the stationary */
} forecast_start;

static double expect(double kept, const void *context) {
    const forecast_start *o = context;
    return exp(fmin(o->long_run + kept * (o->mean + kept * o->variance / 2), TV_LOG_STATE_MAX));
}

/* Takes the belief as normal, placed so that it has the right mean variance now. */
static double forecast(const double *params, const tv_belief *belief, double days,
                       double gap_days) {
    (void)gap_days;
    const double stationary = stationary_variance(params);
    const forecast_start o = {params[MU] + stationary / 2,
                              log(belief->var) - belief->variance / 2 - params[MU],
                              belief->variance - stationary};
    return tv_mean_over_horizon(expect, &o, params[KAPPA], days);
}

TV_KERNEL_DECLARE(tv_motion_kernel, tv_logsv_motion);

const tv_model tv_logsv = {
    .name = "logsv",
    .kind = TV_WEIGHS_END,
    .params = {[MU] = {"mu", TV_REAL, TV_LOG_VAR, 1},
               [KAPPA] = {"kappa", TV_POSITIVE, TV_PURE, 0.8},
               [XI] = {"xi", TV_POSITIVE, TV_PURE, 0.5},
               [TV_RHO] = TV_RHO_PARAM,
               [TV_DRIFT] = TV_DRIFT_PARAM},
    .is_log = true,
    .default_learn = "moments",
    .motion = TV_KERNEL_LEVELS(tv_logsv_motion),
    .identify = identify,
    .level = level,
    .start = start,
    .pace = pace,
    .forecast = forecast,
};
