/* The extended and unscented Kalman filters for option prices. The cloud is one particle that holds
 * a mean and a variance.
 *
 * A move is linear in the state, so both predict exactly. They differ in how they see the price:
 * by its tangent at the mean, or by three sigma points. */
#include "daemon/estimator/filter/method/method.h"

#include <math.h>

enum { MEAN, VARIANCE };

#define NORMAL_95 1.6448536269514722 /* the normal law's 95% point */
#define VARIANCE_MIN 1e-20           /* keeps the gain defined */
#define VARIANCE_MAX 1e14            /* keeps its square finite after any gap */

static void hold(tv_run *run, double mean, double variance) {
    run->cloud.column[MEAN][0] = (float)tv_within(mean, TV_STATE_MIN, TV_STATE_MAX);
    run->cloud.column[VARIANCE][0] = (float)tv_within(variance, VARIANCE_MIN, VARIANCE_MAX);
}

/* Gauss-Hermite quadrature on three points. */
static void start(tv_run *run, tv_state_law law) {
    const double low = tv_state_law_at(run->model, law, -sqrt(3));
    const double middle = tv_state_law_at(run->model, law, 0);
    const double high = tv_state_law_at(run->model, law, sqrt(3));
    const double mean = (low + 4 * middle + high) / 6;
    hold(run, mean, (low * low + 4 * middle * middle + high * high) / 6 - mean * mean);
}

static double mean_var(const tv_run *run) {
    return run->cloud.column[MEAN][0];
}

static tv_belief believe(const tv_run *run, double *band) {
    const double mean = run->cloud.column[MEAN][0], variance = run->cloud.column[VARIANCE][0];
    if (band) {
        band[0] = mean - NORMAL_95 * sqrt(variance);
        band[1] = mean + NORMAL_95 * sqrt(variance);
    }
    return (tv_belief){mean, variance, mean};
}

static bool restore(tv_run *run) {
    const float mean = run->cloud.column[MEAN][0], variance = run->cloud.column[VARIANCE][0];
    return mean >= (float)TV_STATE_MIN && mean <= (float)TV_STATE_MAX &&
           variance >= (float)VARIANCE_MIN && variance <= (float)VARIANCE_MAX;
}

static const tv_form form = {
    .columns = 2,
    .fixed_count = 1,
    .default_particles = TV_PARTICLES_MIN,
    .start = start,
    .mean_var = mean_var,
    .believe = believe,
    .restore = restore,
};

static tv_spread predict(const tv_run *run, const tv_step *step) {
    const tv_belief now = believe(run, NULL);
    tv_motion motion;
    step->motion[TV_CPU_PLAIN]->fill(step, 0, 1, &motion);
    const double kept = 1 - (double)motion.pull[0];
    return (tv_spread){fmax(motion.base[0] + kept * now.mean, TV_STATE_MIN),
                       kept * kept * now.variance + motion.spread[0] + motion.slope[0] * now.mean};
}

static double update(tv_run *run, const tv_plan *plan, bool unscented) {
    const tv_spread prior = predict(run, &plan->step);
    /* The sigma points draw in where one would be a negative variance. */
    const double reach =
        unscented ? tv_within(sqrt(3 * prior.variance), 1e-4 * prior.mean, 0.95 * prior.mean)
                  : 1e-4 * prior.mean;
    double price[3] = {prior.mean - reach, prior.mean, prior.mean + reach};
    tv_run_prices(run, run->scaled, plan->option, price, 3, false, price);
    const double slope = (price[2] - price[0]) / (2 * reach);
    const double bend =
        unscented ? (price[0] - 2 * price[1] + price[2]) / (reach * reach) * prior.variance : 0;

    const double unexplained = run->scaled[TV_NOISE] * run->scaled[TV_NOISE] + bend * bend / 2;
    const double total = slope * slope * prior.variance + unexplained;
    const double miss = plan->option->price - (price[1] + bend / 2);
    /* A straight line can promise a low price at a variance below zero, or go far off a flat. */
    const double mean = tv_within(prior.mean + slope * prior.variance / total * miss,
                                  prior.mean / 10, prior.mean + 100 * sqrt(prior.variance));
    hold(run, mean, prior.variance * unexplained / total);
    return -(log(total) + miss * miss / total) / 2;
}

static double update_extended(tv_run *run, const tv_plan *plan) {
    return update(run, plan, false);
}

static double update_unscented(tv_run *run, const tv_plan *plan) {
    return update(run, plan, true);
}

const tv_method tv_ekf = {"ekf", &form, false, tv_prices_options, update_extended};
const tv_method tv_ukf = {"ukf", &form, false, tv_prices_options, update_unscented};
