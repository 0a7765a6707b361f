/* Saving, loading and inheriting a filter's state. */
#include "tests/unit/filters.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void feed(tv_filter *filter, market *m, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const tv_observation o = market_next(m);
        assert_true(isfinite(tv_filter_update(filter, &o)));
    }
}

static tv_bytes saved(const tv_filter *filter) {
    tv_bytes bytes = {0};
    tv_filter_save(filter, &bytes);
    assert_false(bytes.failed);
    return bytes;
}

static void assert_same_state(const tv_filter *one, const tv_filter *other) {
    tv_bytes a = saved(one), b = saved(other);
    assert_int_equal(a.size, b.size);
    assert_memory_equal(a.data, b.data, a.size);
    tv_bytes_free(&a);
    tv_bytes_free(&b);
}

/* NULL if the bytes are refused. */
static tv_filter *loaded(const char *words, const uint8_t *data, size_t size) {
    tv_filter *filter = filter_of("%s", words);
    tv_cursor in = {.next = data, .left = size};
    tv_filter_load(filter, TV_FILTER_SAVED_VERSION, &in);
    if (!in.failed && !in.left)
        return filter;
    tv_filter_destroy(filter);
    return NULL;
}

/* One filter runs unbroken and is never asked anything; the other is reloaded at every step. */
static void check_restart(const char *combination) {
    char words[200];
    snprintf(words, sizeof words, "%s particles=100", combination);
    market m = market_of(words, 1, 10, 1);
    tv_filter *unbroken = filter_of("%s", words), *restarted = filter_of("%s", words);
    for (size_t step = 0; step < 70; step++) {
        tv_bytes bytes = saved(restarted);
        const double var = mean_variance(restarted);
        tv_filter_destroy(restarted);
        restarted = loaded(words, bytes.data, bytes.size);
        tv_bytes_free(&bytes);
        if (!restarted || mean_variance(restarted) != var)
            fail_msg("%s: not loaded as saved at step %zu", words, step);
        assert_sound(restarted, words);
        m.boost = step < 45 ? 1 : 1e5;
        const tv_observation o = market_next(&m);
        if (tv_filter_update(unbroken, &o) != tv_filter_update(restarted, &o))
            fail_msg("%s: differs at step %zu", words, step);
    }
    assert_same_state(unbroken, restarted);
    tv_filter_destroy(unbroken);
    tv_filter_destroy(restarted);
}

static void a_restart_goes_on_bit_for_bit(void **state) {
    (void)state;
    for_each_combination(check_restart);
    check_restart("model=baili learn=off param.alpha=0.1 param.d=1e-8");
    check_restart("model=heston learn=moments param.theta=1e-3 param.rho=-0.5 resample=residual");
    check_restart("model=logsv learn=liu-west param.mu=0 resample=multinomial");
    check_restart("model=garch learn=off param.omega=1e-6 param.alpha=0.1 param.beta=0.89");
    check_restart("model=garch learn=off param.alpha=0.1 param.beta=0.9");
}

static void check_other_levels(const char *words) {
    market m = market_of(words, 1, 3, 2);
    tv_filter *filter = filter_of("%s", words);
    feed(filter, &m, 20);
    for (tv_cpu level = TV_CPU_PLAIN; level <= tv_cpu_best(); level++) {
        tv_bytes bytes = saved(filter);
        const double var = mean_variance(filter);
        tv_filter_destroy(filter);
        use_level(level);
        filter = loaded(words, bytes.data, bytes.size);
        tv_bytes_free(&bytes);
        assert_non_null(filter);
        assert_near(mean_variance(filter) / var, 1, 1e-5);
        feed(filter, &m, 3);
    }
    tv_filter_destroy(filter);
}

static void state_saved_on_one_level_opens_on_another(void **state) {
    (void)state;
    for_each_combination(check_other_levels);
}

/* Damage that no checksum caught is refused, or else leaves a filter that stays sound. */
static void check_damage(const char *combination) {
    char words[200];
    snprintf(words, sizeof words, "%s particles=32", combination);
    market m = market_of(words, 1, 3, 3);
    tv_filter *filter = filter_of("%s", words);
    feed(filter, &m, 62);
    tv_bytes bytes = saved(filter);
    tv_filter_destroy(filter);
    assert_null(loaded(words, bytes.data, bytes.size - 1));
    size_t refused = 0;
    for (size_t trial = 0; trial < repeats(400); trial++) {
        const size_t at = tv_random_bits(&m.path.random) % bytes.size;
        const uint8_t was = bytes.data[at];
        bytes.data[at] = trial % 3 ? (uint8_t)tv_random_bits(&m.path.random) : was ^ 0x80;
        filter = loaded(words, bytes.data, bytes.size);
        bytes.data[at] = was;
        refused += !filter;
        if (!filter)
            continue;
        assert_sound(filter, words);
        feed(filter, &m, 3);
        assert_sound(filter, words);
        tv_filter_destroy(filter);
    }
    assert_true(refused > 0 || repeats(10) < 10);
    tv_bytes_free(&bytes);
}

static void damaged_state_is_refused_or_harmless(void **state) {
    (void)state;
    for_each_combination(check_damage);
}

static void check_inheritance(const char *from, const char *to, tv_kept expected,
                              bool keeps_params) {
    market m = market_of(from, 1, 3, 4);
    tv_filter *old = filter_of("%s", from), *heir = filter_of("%s", to);
    feed(old, &m, 600);
    tv_posterior before, after;
    tv_filter_posterior(old, &before);
    assert_int_equal(tv_filter_inherit(heir, old, 1), expected);
    tv_filter_posterior(heir, &after);
    assert_near(after.var / before.var, 1, 0.06);
    for (size_t i = 0; keeps_params && i < before.param_count; i++)
        assert_near(after.params[i].value, before.params[i].value,
                    (before.params[i].hi - before.params[i].lo) / 10);
    tv_bytes bytes = saved(heir);
    tv_filter *restarted = loaded(to, bytes.data, bytes.size);
    assert_non_null(restarted);
    tv_observation o = market_next(&m);
    o.log_return = 1e-9; /* which would be the whole story to a filter that knew nothing */
    assert_true(tv_filter_update(heir, &o) == tv_filter_update(restarted, &o));
    assert_between(mean_variance(heir) / before.var, 0.4, 2);
    tv_bytes_free(&bytes);
    tv_filter_destroy(old);
    tv_filter_destroy(heir);
    tv_filter_destroy(restarted);
}

static void what_was_learned_outlives_a_change_of_settings(void **state) {
    (void)state;
    check_inheritance("model=baili", "model=baili particles=5000", TV_KEPT_ALL, true);
    check_inheritance("model=heston", "model=heston particles=300", TV_KEPT_ALL, true);
    check_inheritance("model=logsv learn=liu-west", "model=logsv learn=liu-west filter=apf",
                      TV_KEPT_ALL, true);
    check_inheritance("model=logsv", "model=logsv filter=grid", TV_KEPT_ALL, true);
    check_inheritance("model=logsv filter=grid", "model=logsv filter=gspf", TV_KEPT_ALL, true);
    check_inheritance("model=implied", "model=implied filter=wce2", TV_KEPT_ALL, true);
    check_inheritance("model=logsv", "model=logsv learn=liu-west", TV_KEPT_ALL, false);
    check_inheritance("model=baili", "model=baili learn=off param.d=1e-7 param.alpha=0.01",
                      TV_KEPT_ALL, false);
}

static void another_model_keeps_the_level(void **state) {
    (void)state;
    check_inheritance("model=baili", "model=logsv", TV_KEPT_LEVEL, false);
    check_inheritance("model=logsv", "model=heston", TV_KEPT_LEVEL, false);
    check_inheritance("model=heston", "model=ewma", TV_KEPT_LEVEL, false);
    check_inheritance("model=heston", "model=heston learn=moments", TV_KEPT_LEVEL, false);
    check_inheritance("model=garch",
                      "model=logsv learn=off param.mu=-9 param.kappa=0.02 param.xi=0.1",
                      TV_KEPT_LEVEL, false);
}

static void check_copying(const char *words) {
    const tv_filter_spec spec = spec_of("%s particles=100", words);
    tv_filter *used = tv_filter_create(&spec, 1), *copy = tv_filter_create(&spec, 2);
    market m = market_of(strcmp(spec.model, "auto") == 0 ? "model=logsv" : words, 1, 1, 1);
    feed(used, &m, 10);
    feed(copy, &m, 3);
    tv_filter_copy(copy, used);
    market again = m;
    feed(used, &m, 10);
    feed(copy, &again, 10);
    assert_same_state(used, copy);
    tv_filter_destroy(used);
    tv_filter_destroy(copy);
}

static void a_copy_goes_on_as_its_original_does(void **state) {
    (void)state;
    check_copying("model=auto");
    for_each_combination(check_copying);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restart_goes_on_bit_for_bit),
        cmocka_unit_test(state_saved_on_one_level_opens_on_another),
        cmocka_unit_test(damaged_state_is_refused_or_harmless),
        cmocka_unit_test(what_was_learned_outlives_a_change_of_settings),
        cmocka_unit_test(another_model_keeps_the_level),
        cmocka_unit_test(a_copy_goes_on_as_its_original_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
