/* Whatever a filter is given, it stays finite; and on ordinary input it costs no memory and meets
 * no denormal. */
#include "proto/base/array.h"
#include "tests/unit/filters.h"

#include <fenv.h>
#include <malloc.h>
#include <math.h>

static double any_size(tv_random *random, double least_power, double most_power) {
    return pow(10, least_power + (most_power - least_power) * tv_random_uniform(random));
}

static tv_observation wild(tv_random *random) {
    const uint64_t bits = tv_random_bits(random);
    const double spot = any_size(random, -100, 100), dt = any_size(random, -20, 8);
    return (tv_observation){
        .dt_days = dt,
        .effective_dt_days = bits & 1 ? dt : any_size(random, -20, 8),
        .noise_var = bits & 2 ? 0 : any_size(random, -300, 40),
        .log_return = bits & 12 ? (bits & 16 ? 1 : -1) * any_size(random, -60, 16) : 0,
        .option = {spot * any_size(random, -30, 0), spot, spot * any_size(random, -3, 3),
                   any_size(random, -9, 1), any_size(random, -11, 5), bits & 32},
    };
}

static void check_wild(const char *words) {
    for (uint64_t seed = 0; seed < 3; seed++) {
        market m = market_of(words, 1, 3, seed);
        tv_filter *filter =
            filter_of("%s particles=64 tails=%s", words, seed == 1 ? "3" : "normal");
        for (size_t step = 0; step < (seed ? repeats(200) : 50); step++) {
            const tv_observation o =
                seed == 0 || step % 40 > 34 ? wild(&m.path.random) : market_next(&m);
            assert_true(isfinite(tv_filter_update(filter, &o)));
            assert_sound(filter, words);
        }
        tv_bytes bytes = {0};
        tv_filter_save(filter, &bytes);
        tv_cursor in = {.next = bytes.data, .left = bytes.size};
        tv_filter_load(filter, TV_FILTER_SAVED_VERSION, &in);
        if (in.failed)
            fail_msg("%s refuses its own state", words);
        tv_bytes_free(&bytes);
        tv_filter_destroy(filter);
    }
}

static void any_observation_leaves_a_filter_sound(void **state) {
    (void)state;
    for_each_combination(check_wild);
}

static void so_does_any_parameter(void **state) {
    (void)state;
    static const char *const settings[] = {
        "model=baili learn=off param.alpha=1e100 param.d=1e-100 param.drift=1e50",
        "model=baili filter=grid learn=moments param.alpha=1e-100 param.d=1e100",
        "model=logsv learn=off param.mu=100 param.kappa=1e-30 param.xi=1e30 param.rho=0.9999999",
        "model=logsv filter=grid learn=off param.mu=-130 param.kappa=1e30 param.xi=1e-30",
        "model=logsv learn=liu-west param.kappa=1e-30 param.xi=1e30 param.drift=-1e100",
        "model=hull-white learn=off param.mu=1e9 param.xi=1e9",
        "model=hull-white filter=gspf learn=off param.mu=-1e9 param.xi=1e-9",
        "model=heston filter=sir learn=off param.kappa=1e-9 param.xi=100 param.rho=-0.9999999",
        "model=heston filter=grid learn=off param.kappa=1e9 param.theta=1e-50 param.xi=1",
        "model=heston filter=gpf learn=off param.kappa=0.001 param.theta=1e-4 param.xi=0.1",
        "model=garch learn=off param.omega=1e50 param.alpha=0.999 param.beta=0.999",
        "model=garch learn=moments param.alpha=0 param.beta=0",
        "model=ewma learn=off param.lambda=0",
        "model=implied learn=off param.kappa=1e-20 param.xi=1e20 param.noise=1e-50",
        "model=implied filter=sir learn=off param.kappa=1e20 param.theta=1e20 param.noise=1e50",
    };
    for (size_t i = 0; i < TV_COUNT(settings); i++)
        check_wild(settings[i]);
}

static void check_standstill(const char *words) {
    market m = market_of(words, 5.0 / 86400, 2, 1);
    if (m.world.model->kind == TV_PRICES_OPTIONS)
        return;
    tv_filter *filter = filter_of("%s particles=128", words);
    for (size_t phase = 0; phase < 4; phase++) {
        double miss = 0;
        for (size_t step = 0; step < (phase % 2 ? 600 : repeats(3000)); step++) {
            tv_observation o = market_next(&m);
            o.log_return *= (double)(phase % 2);
            assert_true(isfinite(tv_filter_update(filter, &o)));
            miss += step >= 300 ? log(mean_variance(filter) / m.var) / 300 : 0;
        }
        assert_sound(filter, words);
        if (phase % 2 && !(fabs(miss) < 0.7))
            fail_msg("%s is off by e^%.2f after standstill %zu", words, miss, phase / 2);
        if (phase == 0)
            assert_between(mean_variance(filter), 0, 1e-15);
    }
    tv_filter_destroy(filter);
}

static void thousands_of_zeros_do_no_lasting_harm(void **state) {
    (void)state;
    for_each_combination(check_standstill);
}

static size_t heap_in_use(void) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static void check_costs(const char *words) {
    market m = market_of(words, 5.0 / 86400, 30, 1);
    const size_t empty = heap_in_use();
    tv_filter *filter = filter_of("%s", words);
    const size_t held = heap_in_use();
    assert_between((double)held - (double)empty, -1e4, 36 * 1024);
    for (size_t step = 0; step < 100; step++) {
        tv_observation o = market_next(&m);
        o.log_return *= step % 20 == 19 ? 30 : step % 4 != 0;
        feclearexcept(FE_UNDERFLOW);
        tv_filter_update(filter, &o);
        if (fetestexcept(FE_UNDERFLOW))
            fail_msg("%s underflows at step %zu", words, step);
        assert_sound(filter, words);
    }
    assert_int_equal(heap_in_use(), held);
    tv_filter_destroy(filter);
}

static void a_filter_is_small_and_never_grows_or_underflows(void **state) {
    (void)state;
    for (tv_cpu level = TV_CPU_PORTABLE; use_level(level); level++)
        for_each_combination(check_costs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_observation_leaves_a_filter_sound),
        cmocka_unit_test(so_does_any_parameter),
        cmocka_unit_test(thousands_of_zeros_do_no_lasting_harm),
        cmocka_unit_test(a_filter_is_small_and_never_grows_or_underflows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
