#include "tests/unit/filters.h"

#include "daemon/estimator/filter/method/method.h"
#include "daemon/estimator/settings.h"
#include "proto/base/array.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORDS_SIZE = 512 };

bool try_spec(const char *words, tv_filter_spec *spec, tv_error *error) {
    char text[WORDS_SIZE], *rest;
    snprintf(text, sizeof text, "input=raw %s", words);
    tv_settings *settings = tv_settings_create();
    bool valid = true;
    for (char *key = strtok_r(text, " ", &rest); key && valid; key = strtok_r(NULL, " ", &rest)) {
        const char *value = key;
        char *equals = strchr(key, '=');
        if (equals) {
            *equals = '\0';
            value = equals + 1;
        }
        valid = tv_settings_set(settings, key, value, error);
    }
    valid = valid && tv_settings_seal(settings, error);
    *spec = valid ? *tv_settings_filter_spec(settings) : (tv_filter_spec){0};
    tv_settings_release(settings);
    return valid;
}

__attribute__((format(printf, 1, 0))) static tv_filter_spec spec_from(const char *format,
                                                                      va_list arguments) {
    char words[WORDS_SIZE];
    vsnprintf(words, sizeof words, format, arguments);
    tv_filter_spec spec;
    tv_error error;
    if (!try_spec(words, &spec, &error))
        fail_msg("%s: %s", words, error.message);
    return spec;
}

tv_filter_spec spec_of(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const tv_filter_spec spec = spec_from(format, arguments);
    va_end(arguments);
    return spec;
}

tv_filter *filter_of(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const tv_filter_spec spec = spec_from(format, arguments);
    va_end(arguments);
    tv_filter *filter = tv_filter_create(&spec, 7);
    assert_non_null(filter);
    return filter;
}

void for_each_combination(void (*test)(const char *words)) {
    static const char *const ways[] = {"off", "moments", "liu-west"};
    size_t tested = 0;
    for (size_t model = 0; tv_model_at(model); model++)
        for (size_t method = 0; tv_method_at(method); method++)
            for (size_t way = 0; way < TV_COUNT(ways); way++) {
                char words[WORDS_SIZE];
                tv_filter_spec spec;
                snprintf(words, sizeof words, "model=%s filter=%s learn=%s",
                         tv_model_at(model)->name, tv_method_at(method)->name, ways[way]);
                if (try_spec(words, &spec, &(tv_error){0})) {
                    test(words);
                    tested++;
                }
            }
    assert_true(tested >= 80);
}

market market_of(const char *words, double gap_days, double jitter, uint64_t seed) {
    const tv_filter_spec spec = spec_of("%s", words);
    market m = {.world = tv_world_make(&spec, 1e-4, gap_days, 0.05), .jitter = jitter, .boost = 1};
    tv_path_start(&m.path, &m.world, seed);
    return m;
}

tv_observation market_next(market *m) {
    const double dt =
        m->world.gap_days * pow(m->jitter, 2 * tv_random_uniform(&m->path.random) - 1);
    tv_observation o = {dt,
                        dt,
                        0,
                        tv_path_advance(&m->path, &m->world, dt, m->boost),
                        {.spot = 100, .strike = 100, .days_to_expiry = 91, .is_call = true},
                        0,
                        1};
    m->var = m->boost * tv_path_variance(&m->path, &m->world);
    if (m->world.model->kind == TV_PRICES_OPTIONS)
        o.option.price = tv_path_quote(&m->path, &m->world, &o.option, m->var);
    return o;
}

double mean_variance(const tv_filter *filter) {
    double var;
    tv_filter_forecast(filter, &(double){0}, 1, &var);
    return var;
}

void assert_sound(const tv_filter *filter, const char *what) {
    static const double horizons[] = {0, 1e-9, 0.01, 1, 1e4};
    double var[TV_COUNT(horizons)];
    tv_posterior p;
    tv_filter_posterior(filter, &p);
    tv_filter_forecast(filter, horizons, TV_COUNT(horizons), var);
    bool sound = p.var_lo > 0 && p.var_lo <= p.var && p.var <= p.var_hi && p.var_hi < 1e100 &&
                 p.ess >= 1 && p.ess <= TV_PARTICLES_MAX && var[0] == p.var;
    for (size_t i = 0; i < TV_COUNT(horizons); i++)
        sound &= var[i] > 0 && var[i] < 1e100;
    for (size_t i = 0; i < p.param_count; i++)
        sound &= isfinite(p.params[i].value) &&
                 (!p.params[i].has_band ||
                  (isfinite(p.params[i].hi - p.params[i].lo) &&
                   p.params[i].lo <= p.params[i].value && p.params[i].value <= p.params[i].hi));
    if (!sound)
        fail_msg("%s: var %g in [%g, %g], ess %g, forecasts %g %g, first parameter %g", what, p.var,
                 p.var_lo, p.var_hi, p.ess, var[1], var[4], p.params[0].value);
}

bool use_level(tv_cpu level) {
    tv_cpu_force(level < tv_cpu_best() ? level : tv_cpu_best());
    return level <= tv_cpu_best();
}

size_t repeats(size_t count) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    return count / 10;
#else
    return count;
#endif
}
