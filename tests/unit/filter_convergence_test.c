/* Every sampling filter approaches the grid as its particles grow, on every model that it suits.
 * tests/scenario/test_exact_filter.py holds the grid itself to an independent one. */
#include "daemon/estimator/filter/method/method.h"
#include "proto/base/array.h"
#include "tests/unit/filters.h"

#include <math.h>
#include <stdio.h>

enum { STEPS = 300 };

static const char *const models[] = {
    "model=baili param.alpha=0.05 param.d=2e-8 param.drift=3e-4",
    "model=logsv param.mu=-9 param.kappa=0.04 param.xi=0.2",
    "model=logsv param.mu=-9 param.kappa=0.04 param.xi=0.2 param.rho=-0.7 tails=6",
    "model=hull-white param.mu=0.004 param.xi=0.1 param.rho=-0.5",
    "model=heston param.kappa=0.03 param.theta=1e-4 param.xi=1.5e-3 param.rho=-0.7",
    "model=implied param.kappa=0.02 param.theta=1e-4 param.xi=1e-3 param.noise=0.15",
};

typedef struct {
    double var[STEPS], var_lo[STEPS], var_hi[STEPS], loglik, ess;
} answer;

/* Gaps run from 3 hours to 8 days, and every fiftieth is of 60, which is long enough to be split.
 */
static answer run(const char *model, const char *choice, unsigned particles) {
    market m = market_of(model, 1, 8, 1);
    tv_filter *filter = filter_of("%s learn=off %s particles=%u", model, choice, particles);
    answer a = {0};
    for (size_t step = 0; step < STEPS; step++) {
        m.world.gap_days = step % 50 == 49 ? 60 : 1;
        m.jitter = step % 50 == 49 ? 1 : 8;
        const tv_observation o = market_next(&m);
        tv_posterior posterior;
        a.loglik += tv_filter_update(filter, &o);
        tv_filter_posterior(filter, &posterior);
        a.var[step] = posterior.var;
        a.var_lo[step] = posterior.var_lo;
        a.var_hi[step] = posterior.var_hi;
        a.ess += posterior.ess / STEPS;
    }
    tv_filter_destroy(filter);
    return a;
}

static double distance(const double *values, const double *exact, const double *scale) {
    double sum = 0;
    for (size_t step = 0; step < STEPS; step++)
        sum += fabs(values[step] - exact[step]) / scale[step];
    return sum / STEPS;
}

/* The Gaussian filters keep a small bias however many particles they have. */
static void check(const char *model, const char *choice, bool is_gaussian, const answer *exact) {
    const answer few = run(model, choice, 64), many = run(model, choice, 16384);
    const double far = distance(few.var, exact->var, exact->var);
    const double near = distance(many.var, exact->var, exact->var);
    print_message("%.18s %-24s error %.4f -> %.4f, loglik %+.2f\n", model, choice, far, near,
                  many.loglik - exact->loglik);
    assert_between(near, 0, is_gaussian ? 0.025 : 0.012);
    assert_between(near, 0, far / (is_gaussian ? 2.5 : 8));
    assert_near(many.loglik, exact->loglik, is_gaussian ? 1.5 : 1);
    assert_between(distance(many.var_lo, exact->var_lo, exact->var), 0, is_gaussian ? 0.05 : 0.02);
    assert_between(distance(many.var_hi, exact->var_hi, exact->var), 0, is_gaussian ? 0.1 : 0.04);
}

static void every_sampling_filter_approaches_the_grid(void **state) {
    (void)state;
    size_t checked = 0;
    for (size_t m = 0; m < TV_COUNT(models); m++) {
        const answer exact = run(models[m], "filter=grid", 1024);
        const tv_model *model = tv_model_find(spec_of("%s", models[m]).model);
        for (size_t i = 0; tv_method_at(i); i++) {
            const tv_method *method = tv_method_at(i);
            if (method->form != &tv_particle_form || !method->suits(model))
                continue;
            char choice[40];
            snprintf(choice, sizeof choice, "filter=%s", method->name);
            check(models[m], choice, method == &tv_gpf || method == &tv_gspf, &exact);
            checked++;
        }
    }
    assert_int_equal(checked, 27);
}

static void with_every_resampler(void **state) {
    (void)state;
    const answer exact = run(models[0], "filter=grid", 1024);
    check(models[0], "resample=stratified", false, &exact);
    check(models[0], "resample=residual", false, &exact);
    check(models[0], "resample=multinomial", false, &exact);
}

/* The levels draw the same numbers, so they agree closely until one resampling falls differently.
 */
static void check_levels(const char *words) {
    enum { SHORT = 4 };
    double plain[SHORT][2];
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++) {
        market m = market_of(words, 1, 3, 5);
        m.world.params[TV_NOISE] *= 10;
        tv_filter *filter = filter_of("%s particles=2048", words);
        for (size_t step = 0; step < SHORT; step++) {
            const tv_observation o = market_next(&m);
            const double loglik = tv_filter_update(filter, &o), var = mean_variance(filter);
            if (level == TV_CPU_PLAIN) {
                plain[step][0] = loglik;
                plain[step][1] = var;
            }
            if (!(fabs(loglik - plain[step][0]) < 1e-4 && fabs(var / plain[step][1] - 1) < 1e-4))
                fail_msg("%s on %s at step %zu: loglik %.7g and var %.7g against %.7g and %.7g",
                         words, tv_cpu_name(level), step, loglik, var, plain[step][0],
                         plain[step][1]);
        }
        tv_filter_destroy(filter);
    }
}

static void every_vector_level_agrees_with_plain_doubles(void **state) {
    (void)state;
    for_each_combination(check_levels);
    for (size_t m = 0; m < TV_COUNT(models); m++)
        check_levels(models[m]);
}

static void the_optimal_proposal_keeps_more_particles_at_strong_leverage(void **state) {
    (void)state;
    const char *model =
        "model=heston param.kappa=0.03 param.theta=1e-4 param.xi=1.5e-3 param.rho=-0.9";
    const double blind = run(model, "filter=sir", 1024).ess;
    const double guided = run(model, "filter=optimal", 1024).ess;
    print_message("mean effective sample: sir %.0f, optimal %.0f\n", blind, guided);
    assert_between(guided / blind, 1.5, 10);
}

/* Against the mean of many simulated futures from the filter's own belief about the present, which
 * one long stretch of tiny gaps pins down. */
static void forecasts_are_the_mean_of_what_follows(void **state) {
    (void)state;
    static const double horizons[] = {0.5, 10, 100};
    for (size_t i = 0; i < TV_COUNT(models) - 1; i++) {
        market m = market_of(models[i], 1e-5, 1, 3);
        tv_filter *filter = filter_of("%s learn=off tails=normal filter=grid", models[i]);
        for (size_t step = 0; step < 2000; step++) {
            const tv_observation o = market_next(&m);
            tv_filter_update(filter, &o);
        }
        double forecast[TV_COUNT(horizons)];
        tv_filter_forecast(filter, horizons, TV_COUNT(horizons), forecast);
        const double now = mean_variance(filter) / m.world.unit;
        for (size_t h = 0; h < TV_COUNT(horizons); h++) {
            double mean = 0;
            for (size_t future = 0; future < 20000; future++) {
                m.path.state = m.world.model->is_log ? log(now) : now;
                tv_path_advance(&m.path, &m.world, horizons[h] * ((double)future + 0.5) / 20000, 1);
                mean += tv_path_variance(&m.path, &m.world) / 20000;
            }
            assert_near(forecast[h] / mean, 1, 0.02);
        }
        tv_filter_destroy(filter);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sampling_filter_approaches_the_grid),
        cmocka_unit_test(with_every_resampler),
        cmocka_unit_test(every_vector_level_agrees_with_plain_doubles),
        cmocka_unit_test(the_optimal_proposal_keeps_more_particles_at_strong_leverage),
        cmocka_unit_test(forecasts_are_the_mean_of_what_follows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
