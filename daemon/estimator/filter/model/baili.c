/* Baili's model: the variance is the absolute value of an Ornstein-Uhlenbeck process with rate
 * alpha and stationary variance d. */
#include "daemon/estimator/filter/model/model.h"

#include <math.h>

enum { ALPHA, D };

/* The paper takes the variance to forget at the rate alpha. Being an absolute value it forgets
 * sooner: at 2.75 alpha over short lags, and at 2 alpha over long ones. */
#define FORGETTING 2.3
/* A half-normal is almost never this many times its mean. In a crisis that goes beyond, d is raised
 * for as long as it lasts. */
#define REACH 4.0

static void identify(const tv_traits *traits, double *params) {
    if (isnan(params[ALPHA]))
        params[ALPHA] = traits->rate / FORGETTING;
    const double mean = fmax(traits->level, traits->recent / REACH);
    if (isnan(params[D]))
        params[D] = M_PI_2 * mean * mean;
}

static double level(const double *params) {
    return sqrt(params[D] / M_PI_2);
}

static tv_state_law start(const double *params) {
    return (tv_state_law){.sd = sqrt(params[D])};
}

static double pace(const double *params) {
    return params[ALPHA];
}

typedef struct {
    double d;
    const tv_belief *belief;
} forecast_start;

/* E|N(mean, variance)|. */
static double folded_mean(double mean, double variance) {
    const double width = sqrt(2 * variance) + 1e-100, t = mean / width;
    return t > 4 ? mean : mean * erf(t) + width * exp(-t * t) * (M_2_SQRTPI / 2);
}

/* Two points stand in for the belief. They have its mean and variance, and a skewness of 4/3 of its
 * coefficient of variation, as the stationary law has. */
static double expect(double kept, const void *context) {
    const forecast_start *o = context;
    const double mean = o->belief->mean, variance = o->belief->variance + 1e-30;
    const double lean = 2 * variance / (3 * mean), above = sqrt(variance + lean * lean) + lean;
    const double below = variance / above;
    const double fresh = o->d * (1 - kept * kept);
    return (above * folded_mean(kept * (mean - below), fresh) +
            below * folded_mean(kept * (mean + above), fresh)) /
           (above + below);
}

static double forecast(const double *params, const tv_belief *belief, double days,
                       double gap_days) {
    (void)gap_days;
    return tv_mean_over_horizon(expect, &(forecast_start){params[D], belief}, params[ALPHA], days);
}

TV_KERNEL_DECLARE(tv_motion_kernel, tv_baili_motion);

const tv_model tv_baili = {
    .name = "baili",
    .kind = TV_WEIGHS_END,
    .params = {[ALPHA] = {"alpha", TV_POSITIVE, TV_PURE, 1},
               [D] = {"d", TV_POSITIVE, TV_VAR_SQUARED, 2},
               [TV_DRIFT] = TV_DRIFT_PARAM},
    .has_ito_term = true,
    .identified_by_squares = true,
    .default_learn = "moments",
    .motion = TV_KERNEL_LEVELS(tv_baili_motion),
    .identify = identify,
    .level = level,
    .start = start,
    .pace = pace,
    .forecast = forecast,
};
