/* Option prices against published values, parity and limits. */
#include "daemon/estimator/filter/model/pricing.h"
#include "proto/base/array.h"
#include "tests/unit/filters.h"

#include <math.h>

/* The formulas know no unit of time, so these tests use years for days, as the sources do. */
static tv_option_quote option_of(double strike, double rate, double years, bool is_call) {
    return (tv_option_quote){0, 100, strike, rate, years, is_call};
}

static double heston(tv_option_quote option, tv_heston_params params, double var) {
    double price;
    tv_heston_prices(&option, &params, &var, 1, &price);
    return price;
}

static void black_and_scholes_match_the_textbook(void **state) {
    (void)state;
    tv_option_quote option = {0, 42, 40, 0.1, 0.5, true}; /* Hull's worked example */
    assert_near(tv_black_scholes(&option, 0.04), 4.76, 0.005);
    option.is_call = false;
    assert_near(tv_black_scholes(&option, 0.04), 0.81, 0.005);
    const double change = tv_black_scholes(&option, 0.0401) - tv_black_scholes(&option, 0.0399);
    assert_near(tv_black_scholes_slope(&option, 0.04), change / 0.0002, 1e-4);
}

static void heston_matches_published_values(void **state) {
    (void)state;
    /* Fang and Oosterlee (2008), at one year and at ten. */
    const tv_heston_params fang = {1.5768, 0.0398, 0.5751, -0.5711};
    assert_near(heston(option_of(100, 0, 1, true), fang, 0.0175), 5.785155450, 1e-6);
    assert_near(heston(option_of(100, 0, 10, true), fang, 0.0175), 22.318945791, 1e-6);
    /* Broadie and Kaya (2006); the second breaks the Feller condition. */
    assert_near(heston(option_of(100, 0.0319, 1, true), (tv_heston_params){6.21, 0.019, 0.61, -0.7},
                       0.010201),
                6.8061, 1e-4);
    assert_near(heston(option_of(100, 0.05, 5, true), (tv_heston_params){2, 0.09, 1, -0.3}, 0.09),
                34.9998, 1e-4);
    /* Andersen (2008), cases I and II, at ten and fifteen years. */
    assert_near(heston(option_of(100, 0, 10, true), (tv_heston_params){0.5, 0.04, 1, -0.9}, 0.04),
                13.0847, 1e-4);
    assert_near(heston(option_of(100, 0, 15, true), (tv_heston_params){0.3, 0.04, 0.9, -0.5}, 0.04),
                16.6492, 1e-4);
}

static const double strikes[] = {50, 95, 100, 130, 250}, years[] = {0.003, 0.25, 5, 30};

/* Without leverage a put is a call with the spot and the discounted strike exchanged. Unlike
 * parity, which the formula has by construction, that tests the integral. */
static void calls_and_puts_keep_parity_and_symmetry(void **state) {
    (void)state;
    const tv_heston_params params = {1.2, 0.05, 0.6, 0};
    for (size_t k = 0; k < TV_COUNT(strikes); k++)
        for (size_t t = 0; t < TV_COUNT(years); t++) {
            const double strike = strikes[k] * exp(-0.03 * years[t]);
            const double call = heston(option_of(strikes[k], 0.03, years[t], true), params, 0.02);
            const double put = heston(option_of(strikes[k], 0.03, years[t], false), params, 0.02);
            assert_near(call - put, 100 - strike, 1e-9);
            assert_between(call, fmax(100 - strike, 0) - 1e-12, 100);
            assert_near(heston((tv_option_quote){0, strike, 100, 0, years[t], true}, params, 0.02),
                        put, 1e-7);
            const tv_heston_params nearly = {1.2, 0.05, 0.6, 1e-12}; /* takes the complex path */
            assert_near(heston(option_of(strikes[k], 0.03, years[t], true), nearly, 0.02), call,
                        1e-7);
        }
}

static void a_still_variance_gives_black_and_scholes_and_inverts(void **state) {
    (void)state;
    for (size_t k = 0; k < TV_COUNT(strikes); k++)
        for (size_t t = 1; t < TV_COUNT(years); t++) {
            tv_option_quote option = option_of(strikes[k], 0.03, years[t], strikes[k] > 100);
            option.price = tv_black_scholes(&option, 0.09);
            assert_near(heston(option, (tv_heston_params){2, 0.09, 1e-9, -0.5}, 0.09), option.price,
                        1e-7);
            assert_near(tv_implied_variance(&option), 0.09, 1e-8);
        }
}

/* From a day to decades, and from a still variance to one that often touches zero. */
static void rough_prices_keep_their_bound_on_every_level(void **state) {
    (void)state;
    static const double var[8] = {1e-4, 0.002, 0.01, 0.03, 0.06, 0.15, 0.5, 2};
    static const tv_heston_params models[] = {{2, 0.04, 0.3, 0},  {0.05, 0.09, 1, 0},
                                              {40, 0.01, 2, 0},   {1, 0.6, 0.01, 0},
                                              {2, 0.04, 1e-9, 0}, {2, 0.04, 0.3, -0.7}};
    double worst = 0;
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++)
        for (size_t m = 0; m < TV_COUNT(models); m++)
            for (size_t k = 0; k < TV_COUNT(strikes); k++)
                for (size_t t = 0; t < TV_COUNT(years); t++) {
                    const tv_option_quote option = option_of(strikes[k], 0.03, years[t], k % 2);
                    double exact[8], rough[8];
                    tv_heston_prices(&option, &models[m], var, 8, exact);
                    tv_heston_rough_prices(&option, &models[m], var, 8, rough);
                    for (size_t i = 0; i < 8; i++) {
                        assert_near(rough[i], exact[i], 1e-6 * fmax(100, strikes[k]));
                        worst = fmax(worst, fabs(rough[i] - exact[i]));
                    }
                }
    print_message("worst: %.2g\n", worst);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(black_and_scholes_match_the_textbook),
        cmocka_unit_test(heston_matches_published_values),
        cmocka_unit_test(calls_and_puts_keep_parity_and_symmetry),
        cmocka_unit_test(a_still_variance_gives_black_and_scholes_and_inverts),
        cmocka_unit_test(rough_prices_keep_their_bound_on_every_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
