/* Learning with nothing given: at any pace and scale, and for as long as the ticks keep coming. */
#include "daemon/estimator/filter/method/liu_west.h"
#include "proto/base/array.h"
#include "tests/unit/filters.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define FIVE_SECONDS (5.0 / 86400)

static double param_of(const tv_filter *filter, const char *name) {
    tv_posterior posterior;
    tv_filter_posterior(filter, &posterior);
    for (size_t i = 0; i < posterior.param_count; i++)
        if (strcmp(posterior.params[i].name, name) == 0)
            return posterior.params[i].value;
    return NAN;
}

static tv_filter *knowing(const market *m) {
    char words[400];
    int used = snprintf(words, sizeof words, "model=%s learn=off", m->world.model->name);
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        if (m->world.model->params[slot].name)
            used += snprintf(words + used, sizeof words - (size_t)used, " param.%s=%.17g",
                             m->world.model->params[slot].name, m->world.params[slot]);
    return filter_of("%s", words);
}

/* How much log-likelihood an observation costs, against a filter that knows the parameters. */
static double regret(tv_filter *filter, market *m, size_t count) {
    tv_filter *informed = knowing(m);
    double sum = 0;
    for (size_t step = 0; step < count; step++) {
        const tv_observation o = market_next(m);
        sum += tv_filter_update(informed, &o) - tv_filter_update(filter, &o);
    }
    tv_filter_destroy(informed);
    return sum / (double)count;
}

static void defaults_do_nearly_as_well_as_the_truth_at_any_pace(void **state) {
    (void)state;
    static const char *const models[] = {"model=baili",  "model=logsv", "model=hull-white",
                                         "model=heston", "model=garch", "model=implied"};
    for (size_t i = 0; i < 2 * TV_COUNT(models); i++) {
        market m = market_of(models[i / 2], i % 2 ? FIVE_SECONDS : 1, 3, i);
        tv_filter *filter = filter_of("%s", models[i / 2]);
        assert_between(regret(filter, &m, 5000), -0.01,
                       strstr(models[i / 2], "implied") ? 0.03 : 0.012);
        tv_filter_destroy(filter);
    }
}

/* The moments have to find a rate five times quicker, or slower, than they first assume. */
static void moments_recover_the_parameters_at_irregular_gaps(void **state) {
    (void)state;
    static const struct {
        const char *truth, *rate, *scale;
    } cases[] = {
        {"model=baili param.alpha=0.09 param.d=4e-8", "alpha", "d"},
        {"model=baili param.alpha=0.004 param.d=4e-8", "alpha", "d"},
        {"model=logsv param.kappa=0.2 param.xi=0.5", "kappa", "xi"},
        {"model=logsv param.kappa=0.008 param.xi=0.1", "kappa", "xi"},
        {"model=heston param.kappa=0.15 param.theta=2e-4", "kappa", "theta"},
    };
    for (size_t i = 0; i < TV_COUNT(cases); i++) {
        market m = market_of(cases[i].truth, 1, 4, i);
        tv_filter *filter = filter_of("model=%s learn=moments particles=32", m.world.model->name);
        double rate = 0, scale = 0;
        for (size_t step = 1; step <= 100000; step++) {
            const tv_observation o = market_next(&m);
            tv_filter_update(filter, &o);
            rate += step % 10000 ? 0 : param_of(filter, cases[i].rate) / 10;
            scale += step % 10000 ? 0 : param_of(filter, cases[i].scale) / 10;
        }
        assert_between(rate / m.world.params[tv_model_slot(m.world.model, cases[i].rate)], 0.6,
                       1.6);
        assert_between(scale / m.world.params[tv_model_slot(m.world.model, cases[i].scale)], 0.75,
                       1.3);
        tv_filter_destroy(filter);
    }
}

static void check_scale(const char *words) {
    market m = market_of(words, 1, 3, 1);
    if (m.world.model->kind == TV_PRICES_OPTIONS)
        return;
    tv_filter *plain = filter_of("%s changes=absolute particles=64", words);
    tv_filter *scaled = filter_of("%s changes=absolute particles=64", words);
    double error = 0;
    for (size_t step = 0; step < 100; step++) {
        tv_observation o = market_next(&m);
        tv_filter_update(plain, &o);
        o.log_return *= 0x1p-40;
        tv_filter_update(scaled, &o);
        error += fabs(log(mean_variance(scaled) * 0x1p80 / mean_variance(plain))) / 100;
    }
    if (!(error < 0.01))
        fail_msg("%s changes by %g with the scale", words, error);
    tv_filter_destroy(plain);
    tv_filter_destroy(scaled);
}

static void the_scale_of_the_returns_makes_no_difference(void **state) {
    (void)state;
    for_each_combination(check_scale);
}

/* After a long run, the level rises ninefold for good. */
static void learning_neither_collapses_nor_stops(void **state) {
    (void)state;
    static const char *const settings[] = {
        "model=baili", "model=logsv", "model=logsv learn=liu-west", "model=heston", "model=garch"};
    for (size_t i = 0; i < TV_COUNT(settings); i++) {
        market m = market_of(settings[i], FIVE_SECONDS, 3, i);
        tv_filter *filter = filter_of("%s particles=256", settings[i]);
        for (size_t step = 0; step < 2000000; step++) {
            const tv_observation o = market_next(&m);
            tv_filter_update(filter, &o);
        }
        assert_between(regret(filter, &m, 20000), -0.003, 0.008);
        tv_posterior posterior;
        tv_filter_posterior(filter, &posterior);
        for (size_t k = 0; k < posterior.param_count; k++)
            if (posterior.params[k].has_band)
                assert_true(posterior.params[k].hi - posterior.params[k].lo >
                            1e-4 * fabs(posterior.params[k].value));
        m.boost = 9;
        double bias = 0;
        for (size_t step = 0; step < 40000; step++) {
            const tv_observation o = market_next(&m);
            tv_filter_update(filter, &o);
            bias += step >= 20000 ? m.var / mean_variance(filter) / 20000 : 0;
        }
        assert_near(bias, 1, 0.1);
        tv_filter_destroy(filter);
    }
}

static void a_wrong_starting_point_is_left_behind(void **state) {
    (void)state;
    static const char *const settings[] = {"model=logsv param.mu=0", "model=logsv param.mu=-20",
                                           "model=logsv param.mu=0 learn=liu-west"};
    for (size_t i = 0; i < TV_COUNT(settings); i++) {
        market m = market_of("model=logsv", 1, 3, i);
        tv_filter *filter = filter_of("%s", settings[i]);
        regret(filter, &m, 500);
        assert_between(regret(filter, &m, 2000), -0.01, 0.012);
        tv_filter_destroy(filter);
    }
}

/* Chen's section 5.3: x' = phi x + e is seen directly for 1,000 steps, from a prior of N(0, 10) on
 * phi. The exact posterior is normal, which gives the cloud something to be held to. */
static tv_spread learn_autoregression(uint64_t seed) {
    static tv_scratch scratch;
    tv_cloud cloud;
    tv_random noise;
    assert_true(tv_cloud_init(&cloud, 2000, 1, seed));
    tv_random_seed(&noise, ~seed);
    const tv_learned phi = {cloud.column[0], TV_REAL, 0, sqrt(10), 0};
    tv_liu_west_start(&cloud, &phi, 1);
    double x = 0.5, precision = 0.1, product = 0;
    for (size_t step = 0; step < 1000; step++) {
        const double next = 0.8 * x + tv_random_normal(&noise);
        if (tv_cloud_is_thin(&cloud))
            tv_liu_west_resample(&cloud, &phi, 1, TV_SYSTEMATIC, &scratch, NULL);
        float *scores = tv_cloud_row(&cloud, &scratch, 3);
        for (size_t i = 0; i < cloud.padded; i++)
            scores[i] = (float)(-(next - phi.values[i] * x) * (next - phi.values[i] * x) / 2);
        tv_cloud_reweigh(&cloud, scores);
        precision += x * x;
        product += x * next;
        x = next;
    }
    const tv_spread found = tv_cloud_spread(&cloud, phi.values);
    assert_near(found.mean, product / precision, 0.5 / sqrt(precision));
    assert_near(sqrt(found.variance * precision), 1, 0.3);
    tv_cloud_free(&cloud);
    return found;
}

static void liu_west_recovers_an_autoregression(void **state) {
    (void)state;
    enum { SERIES = 40 };
    double mean = 0, sd = 0;
    int covered = 0;
    for (uint64_t seed = 0; seed < SERIES; seed++) {
        const tv_spread found = learn_autoregression(seed);
        mean += found.mean / SERIES;
        sd += sqrt(found.variance) / SERIES;
        covered += fabs(found.mean - 0.8) < 2 * sqrt(found.variance);
    }
    print_message("phi %.4f with sd %.4f; within two of them in %d of %d\n", mean, sd, covered,
                  SERIES);
    assert_near(mean, 0.8, 0.01);
    assert_between(covered, 34, SERIES);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_do_nearly_as_well_as_the_truth_at_any_pace),
        cmocka_unit_test(moments_recover_the_parameters_at_irregular_gaps),
        cmocka_unit_test(the_scale_of_the_returns_makes_no_difference),
        cmocka_unit_test(learning_neither_collapses_nor_stops),
        cmocka_unit_test(a_wrong_starting_point_is_left_behind),
        cmocka_unit_test(liu_west_recovers_an_autoregression),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
