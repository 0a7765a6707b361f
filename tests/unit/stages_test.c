/* Single stages against answers that are known without them. */
#include "daemon/estimator/clean/noise.h"
#include "daemon/estimator/clean/preaverage.h"
#include "daemon/estimator/filter/auto/learner.h"
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>

/* The difference between successive means of n evenly spaced points of a walk has the variance of
 * (2 n^2 + 1) / (3 n) steps, and 2 / n of one point's error. */
static void preaveraging_has_the_textbook_weights(UNUSED_STATE) {
    const int n = 12;
    tv_preaverage window;
    tv_difference difference = {0};
    tv_preaverage_start(&window, 0);
    for (int round = 0; round < 2; round++) {
        for (int i = 1; i <= n; i++)
            tv_preaverage_add(&window, round * n + i, 1, 1);
        difference = tv_preaverage_close(&window, 0, 0);
    }
    assert_near(difference.move, n, 1e-12);
    assert_near(difference.effective_dt_s, (2.0 * n * n + 1) / (3 * n), 1e-12);
    assert_near(difference.noise, 2.0 / n, 1e-12);
}

/* Unwhitened, successive differences would correlate by a quarter. */
static void preaveraged_returns_are_independent_and_as_large_as_stated(UNUSED_STATE) {
    const double v = 1, e = 4;
    const int windows = 100000;
    market m = market_open(1);
    tv_preaverage window;
    double level = 0, previous = 0, squares = 0, products = 0;
    tv_preaverage_start(&window, 0);
    for (int w = 0; w < windows; w++) {
        for (int i = 0; i < 10; i++) {
            const double gap_s = -log(market_uniform(&m));
            level += sqrt(v * gap_s) * market_normal(&m);
            tv_preaverage_add(&window, level + sqrt(e) * market_normal(&m), 1, gap_s);
        }
        const tv_difference d = tv_preaverage_close(&window, v, e);
        const double z = d.move / sqrt(v * d.effective_dt_s + e * d.noise);
        squares += z * z;
        products += z * previous;
        previous = z;
    }
    assert_near(squares / windows, 1, 0.015);
    assert_near(products / windows, 0, 0.01);
}

static double measured_noise(double walk_sd, double error_sd) {
    market m = market_open(2);
    tv_noise noise = {0};
    double error = 0, sum = 0;
    for (int i = 0; i < 200000; i++) {
        const double next = error_sd * market_normal(&m);
        tv_noise_add(&noise, walk_sd * market_normal(&m) + next - error, 1, walk_sd + error_sd);
        error = next;
        sum += i >= 100000 ? noise.reversal.mean : 0;
    }
    return sum / 100000;
}

static void noise_is_the_variance_of_one_ticks_error(UNUSED_STATE) {
    assert_near(measured_noise(1, 2), 4, 0.15);
    assert_near(measured_noise(1, 0), 0, 0.06);
}

/* The learner's own Kalman filter is exact when log variance is seen through a Gaussian error of
 * variance 2, so it must find the factors' true sizes. */
static void learner_finds_the_sizes_of_the_factors(UNUSED_STATE) {
    const double truth[TV_REVERTING] = {0.8, 0.3, 0.5}, error = 2;
    const int steps = 400000;
    market m = market_open(3);
    tv_learner learner = {.value = {0.35, 0.5, 0.35}};
    learner.uncertainty = tv_factors_at_rest(learner.value);
    const tv_factor_move real = tv_factors_move(truth, 1);
    double factor[TV_FACTORS] = {0}, believed[TV_FACTORS] = {0}, mean[TV_REVERTING] = {0};
    for (int i = 0; i < steps; i++) {
        const tv_factor_move move = tv_factors_move(learner.value, 1);
        tv_factor_covariance covariance = learner.uncertainty;
        double gain[TV_FACTORS], surprise = sqrt(error) * market_normal(&m);
        const double variance = tv_factors_observe(&covariance, &move, error, gain);
        for (int k = 0; k < TV_FACTORS; k++) {
            factor[k] = real.keep[k] * factor[k] + sqrt(real.variance[k]) * market_normal(&m);
            believed[k] *= move.keep[k];
            surprise += factor[k] - believed[k];
        }
        for (int k = 0; k < TV_FACTORS; k++)
            believed[k] += gain[k] * surprise;
        tv_learner_update(&learner, &move,
                          &(tv_auto_scores){.variance_score = surprise / variance, .returns = 1},
                          true);
        for (int k = 0; k < TV_REVERTING; k++)
            mean[k] += learner.value[k] / steps;
    }
    for (int k = 0; k < TV_REVERTING; k++)
        assert_near(mean[k], truth[k], 0.05);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(preaveraging_has_the_textbook_weights),
        cmocka_unit_test(preaveraged_returns_are_independent_and_as_large_as_stated),
        cmocka_unit_test(noise_is_the_variance_of_one_ticks_error),
        cmocka_unit_test(learner_finds_the_sizes_of_the_factors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
