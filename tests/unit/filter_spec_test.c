/* Defaults, and the refusal of combinations that make no sense. */
#include "proto/base/array.h"
#include "tests/unit/filters.h"

#include <string.h>

static void every_model_has_defaults_that_learn_and_stay_put(void **state) {
    (void)state;
    for (size_t i = 0; tv_filter_model_at(i); i++) {
        const tv_filter_spec spec = spec_of("model=%s", tv_filter_model_at(i));
        tv_filter_spec again = spec;
        assert_string_not_equal(spec.learn, "off");
        assert_true(tv_filter_spec_resolve(&again, NULL));
        assert_string_equal(again.method, spec.method);
        assert_string_equal(again.learn, spec.learn);
        assert_int_equal(again.particles, spec.particles);
    }
}

static void defaults_follow_what_was_chosen(void **state) {
    (void)state;
    assert_string_equal(spec_of("model=logsv").method, "sir");
    assert_string_equal(spec_of("model=logsv param.rho=-0.5").method, "optimal");
    assert_string_equal(spec_of("model=heston").learn, "liu-west");
    assert_string_equal(spec_of("model=heston filter=grid").learn, "moments");
    assert_string_equal(spec_of("model=implied learn=liu-west").method, "sir");
}

static void a_refusal_names_what_would_do(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"model=sabr", "hull-white, heston"},
        {"model=baili filter=optimal", "sir, apf, gpf, gspf, grid"},
        {"model=logsv filter=ekf", "sir, apf, optimal, gpf, gspf, grid"},
        {"model=implied filter=apf", "wce1, wce2, ekf, ukf"},
        {"model=garch filter=grid", "filters are sir"},
        {"model=heston filter=grid learn=liu-west", "sir, apf, optimal"},
        {"model=baili learn=often", "off, moments or liu-west"},
        {"model=baili resample=random", "systematic, stratified"},
        {"model=baili param.rho=0.5", "alpha, d, drift"},
        {"model=baili param.d=0", "above 0"},
        {"model=heston param.rho=-1", "between -1 and 1"},
        {"model=ewma param.lambda=1", "below 1"},
        {"model=baili particles=3", "from 32"},
        {"model=baili filter=grid particles=100000", "at most 16384"},
        {"model=baili pricing=heston", "implied"},
        {"model=implied pricing=binomial", "heston or black-scholes"},
    };
    for (size_t i = 0; i < TV_COUNT(cases); i++) {
        tv_filter_spec spec;
        tv_error error = {0};
        if (try_spec(cases[i][0], &spec, &error) || !strstr(error.message, cases[i][1]))
            fail_msg("%s gave \"%s\"", cases[i][0], error.message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_model_has_defaults_that_learn_and_stay_put),
        cmocka_unit_test(defaults_follow_what_was_chosen),
        cmocka_unit_test(a_refusal_names_what_would_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
