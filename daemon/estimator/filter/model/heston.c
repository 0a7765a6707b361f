/* The square-root variance, dv = kappa (theta - v) dt + xi sqrt(v) dZ: seen through returns in
 * `heston`, and through option prices in `implied`. */
#include "daemon/estimator/filter/model/model.h"

#include <math.h>

enum { KAPPA, THETA, XI };

/* Identification keeps to the Feller condition, which a dispersion of 1 just meets. */
#define DISPERSION_MAX 1.0

static void identify(const tv_traits *traits, double *params) {
    if (isnan(params[KAPPA]))
        params[KAPPA] = traits->rate;
    if (isnan(params[THETA]))
        params[THETA] = traits->level;
    if (isnan(params[XI]))
        params[XI] =
            sqrt(2 * params[KAPPA] * params[THETA] * fmin(traits->dispersion, DISPERSION_MAX));
}

static double level(const double *params) {
    return params[THETA];
}

/* Wilson and Hilferty's cube of a normal, for the stationary gamma law. */
static tv_state_law start(const double *params) {
    const double dispersion = params[XI] * params[XI] / (2 * params[KAPPA] * params[THETA]);
    const double ninth = fmin(dispersion, 4) / 9, root = cbrt(params[THETA]);
    return (tv_state_law){.mean = root * (1 - ninth), .sd = root * sqrt(ninth), .cubed = true};
}

static double pace(const double *params) {
    return fmax(params[KAPPA], params[XI] * params[XI] / params[THETA]);
}

static double forecast(const double *params, const tv_belief *belief, double days,
                       double gap_days) {
    (void)gap_days;
    return params[THETA] + (belief->var - params[THETA]) * tv_mean_decay(params[KAPPA], days);
}

TV_KERNEL_DECLARE(tv_motion_kernel, tv_heston_motion);

#define SQUARE_ROOT_PARAMS                                                                         \
    [KAPPA] = {"kappa", TV_POSITIVE, TV_PURE, 0.8}, [THETA] = {"theta", TV_POSITIVE, TV_VAR, 1},   \
    [XI] = {"xi", TV_POSITIVE, TV_VOL, 0.6}

#define SQUARE_ROOT_VARIANCE                                                                       \
    .has_root_noise = true, .motion = TV_KERNEL_LEVELS(tv_heston_motion), .identify = identify,    \
    .level = level, .start = start, .pace = pace, .forecast = forecast

const tv_model tv_heston = {
    .name = "heston",
    .kind = TV_WEIGHS_START,
    .params = {SQUARE_ROOT_PARAMS, [TV_RHO] = TV_RHO_PARAM, [TV_DRIFT] = TV_DRIFT_PARAM},
    .has_ito_term = true,
    .default_learn = "liu-west",
    SQUARE_ROOT_VARIANCE,
};

const tv_model tv_implied = {
    .name = "implied",
    .kind = TV_PRICES_OPTIONS,
    .params = {SQUARE_ROOT_PARAMS, [TV_NOISE] = {"noise", TV_POSITIVE, TV_PURE, 1}},
    .default_learn = "moments",
    SQUARE_ROOT_VARIANCE,
};
