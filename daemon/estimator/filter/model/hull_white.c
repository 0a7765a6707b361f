/* Hull and White's model: the variance is a geometric Brownian motion, dV = mu V dt + xi V dZ. The
 * state is its logarithm. It has no long-run level. */
#include "daemon/estimator/filter/model/model.h"

#include <math.h>

enum { MU, XI };

/* A forecast grows by no more than e to this power, however long its horizon. */
#define GROWTH_MAX 10.0

static void identify(const tv_traits *traits, double *params) {
    if (isnan(params[XI]))
        params[XI] = sqrt(2 * traits->rate * traits->dispersion);
}

static double level(const double *params) {
    (void)params;
    return NAN;
}

static tv_state_law start(const double *params) {
    (void)params;
    return (tv_state_law){.mean = -0.25, .sd = M_SQRT1_2};
}

static double pace(const double *params) {
    return params[XI] * params[XI];
}

static double forecast(const double *params, const tv_belief *belief, double days,
                       double gap_days) {
    (void)gap_days;
    return belief->var * tv_mean_decay(-fmin(params[MU], GROWTH_MAX / days), days);
}

TV_KERNEL_DECLARE(tv_motion_kernel, tv_hull_white_motion);

const tv_model tv_hull_white = {
    .name = "hull-white",
    .kind = TV_WEIGHS_START,
    .params = {[MU] = {"mu", TV_REAL, TV_PURE, 0.3},
               [XI] = {"xi", TV_POSITIVE, TV_PURE, 0.5},
               [TV_RHO] = TV_RHO_PARAM,
               [TV_DRIFT] = TV_DRIFT_PARAM},
    .is_log = true,
    .has_ito_term = true,
    .default_learn = "liu-west",
    .motion = TV_KERNEL_LEVELS(tv_hull_white_motion),
    .identify = identify,
    .level = level,
    .start = start,
    .pace = pace,
    .forecast = forecast,
};
