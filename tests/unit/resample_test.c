/* The resampling schemes, the weights, and the statistics of a weighted cloud. */
#include "daemon/estimator/filter/vector/arrays.h"
#include "daemon/estimator/filter/vector/resample.h"
#include "tests/unit/filters.h"

#include <math.h>
#include <stdlib.h>

enum { COUNT = 37 }; /* so that there is padding */

static tv_scratch scratch;

/* Each particle's state is its index. Their weights span three orders, and some have none. */
static void weigh(tv_cloud *cloud) {
    float *scores = tv_cloud_row(cloud, &scratch, 3);
    for (size_t i = 0; i < cloud->padded; i++) {
        cloud->column[0][i] = (float)i;
        scores[i] = i % 9 == 0 ? -1000 : (float)(3.5 * sin((double)i * 2.1));
    }
    tv_cloud_equalise(cloud);
    tv_cloud_reweigh(cloud, scores);
}

/* Returns the summed variance of the numbers of copies. */
static double check_scheme(tv_scheme scheme) {
    const size_t trials = repeats(40000);
    double expected[COUNT], sum[COUNT] = {0}, scatter = 0;
    tv_cloud cloud;
    assert_true(tv_cloud_init(&cloud, COUNT, 1, scheme));
    weigh(&cloud);
    for (size_t i = 0; i < COUNT; i++)
        expected[i] = COUNT * cloud.weights[i] / cloud.total;
    for (size_t trial = 0; trial < trials; trial++) {
        double copies[COUNT] = {0};
        weigh(&cloud);
        tv_cloud_resample(&cloud, scheme, &scratch, NULL);
        for (size_t i = 0; i < COUNT; i++)
            copies[(size_t)cloud.column[0][i]]++;
        for (size_t i = 0; i < COUNT; i++) {
            if (scheme == TV_SYSTEMATIC)
                assert_between(copies[i], floor(expected[i]), ceil(expected[i]));
            if (scheme == TV_RESIDUAL)
                assert_between(copies[i], floor(expected[i]), COUNT);
            sum[i] += copies[i];
            scatter += (copies[i] - expected[i]) * (copies[i] - expected[i]) / (double)trials;
        }
    }
    for (size_t i = 0; i < COUNT; i++)
        assert_near(sum[i] / (double)trials, expected[i], 4.5 * sqrt(expected[i] / (double)trials));
    if (scheme == TV_MULTINOMIAL) {
        double exact = 0;
        for (size_t i = 0; i < COUNT; i++)
            exact += expected[i] * (1 - expected[i] / COUNT);
        assert_near(scatter / exact, 1, 0.03);
    }
    tv_cloud_free(&cloud);
    return scatter;
}

static void every_scheme_is_unbiased_and_as_steady_as_it_should_be(void **state) {
    (void)state;
    const double systematic = check_scheme(TV_SYSTEMATIC), stratified = check_scheme(TV_STRATIFIED);
    const double residual = check_scheme(TV_RESIDUAL), multinomial = check_scheme(TV_MULTINOMIAL);
    assert_true(systematic < stratified && stratified < multinomial);
    assert_true(systematic < residual && residual < multinomial);
}

static void a_large_cloud_keeps_its_mean_on_every_level(void **state) {
    (void)state;
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++)
        for (tv_scheme scheme = TV_SYSTEMATIC; scheme < TV_SCHEMES; scheme++) {
            tv_cloud cloud;
            assert_true(tv_cloud_init(&cloud, 100001, 1, 1));
            weigh(&cloud);
            const tv_spread before = tv_cloud_spread(&cloud, cloud.column[0]);
            tv_cloud_resample(&cloud, scheme, &scratch, NULL);
            assert_near(tv_cloud_mean(&cloud, cloud.column[0]), before.mean,
                        4 * sqrt(before.variance / 100001));
            for (size_t i = 0; i < cloud.count; i++)
                assert_true((size_t)cloud.column[0][i] % 9 != 0);
            tv_cloud_free(&cloud);
        }
}

static void weights_survive_any_likelihood(void **state) {
    (void)state;
    static const float extremes[] = {-1e30f, -INFINITY, NAN, 1e30f, -200};
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++) {
        tv_cloud cloud;
        assert_true(tv_cloud_init(&cloud, COUNT, 1, 1));
        for (size_t round = 0; round < 200; round++) {
            float scores[2 * TV_BLOCK];
            for (size_t i = 0; i < cloud.padded; i++)
                scores[i] = round % 2 && i == round % COUNT ? 0 : extremes[round % 5];
            assert_true(isfinite(tv_cloud_reweigh(&cloud, scores)));
            assert_between(cloud.ess, 1, COUNT);
            for (size_t i = 0; i < COUNT; i++)
                assert_true(isnormal(cloud.weights[i]));
        }
        tv_cloud_free(&cloud);
    }
}

/* Against the definition: the weight below each point. */
static void the_band_holds_ninety_percent_of_a_skewed_cloud(void **state) {
    (void)state;
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++) {
        tv_cloud cloud;
        assert_true(tv_cloud_init(&cloud, 5000, 1, 1));
        weigh(&cloud);
        float *x = cloud.column[0];
        tv_random_normals(&cloud.random, x, cloud.padded);
        for (size_t i = 0; i < cloud.padded; i++)
            x[i] = expf(0.6f * x[i]);
        const tv_spread spread = tv_cloud_spread(&cloud, x);
        const double slack = sqrt(spread.variance) / 50;
        double band[2];
        tv_cloud_band(&cloud, x, spread, band);
        for (size_t side = 0; side < 2; side++) {
            double surely_below = 0, maybe_below = 0;
            for (size_t i = 0; i < cloud.count; i++) {
                surely_below += x[i] < band[side] - slack ? cloud.weights[i] / cloud.total : 0;
                maybe_below += x[i] < band[side] + slack ? cloud.weights[i] / cloud.total : 0;
            }
            assert_between(side ? 0.95 : 0.05, surely_below, maybe_below);
        }
        tv_cloud_free(&cloud);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_scheme_is_unbiased_and_as_steady_as_it_should_be),
        cmocka_unit_test(a_large_cloud_keeps_its_mean_on_every_level),
        cmocka_unit_test(weights_survive_any_likelihood),
        cmocka_unit_test(the_band_holds_ninety_percent_of_a_skewed_cloud),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
