/* The `auto` filter's settings, life and saved form. */
#include "daemon/estimator/filter/auto/auto.h"

#include "daemon/estimator/filter/auto/state.h"
#include "daemon/estimator/filter/auto/step.h"
#include "daemon/estimator/filter/auto/version2.h"
#include "daemon/estimator/filter/names.h"
#include "daemon/estimator/filter/vector/random.h"
#include "proto/base/memory.h"

#include <math.h>
#include <stdlib.h>

enum { DEFAULT_PARTICLES = 192 }; /* two seeds then agree to a fraction of a percent */
#define SD_MAX 3.0                /* five of these stay within a factor's limit */
#define LEVERAGE_MAX 1.0          /* one usual return then moves variance by a factor of e */
#define LARGE 1e120               /* beyond any real value, and its square is finite */

static const char *model_name(size_t index) {
    return index == 0 ? "auto" : NULL;
}

/* The index of a parameter that `param.NAME` sets, or TV_AUTO_TAILS if there is none. */
static size_t find_param(const char *name) {
    size_t i = 0;
    while (i < TV_AUTO_TAILS && strcmp(name, tv_auto_params[i].name) != 0)
        i++;
    return i;
}

static bool check_param(const char *name, double value, tv_error *error) {
    const size_t i = find_param(name);
    if (i == TV_AUTO_TAILS)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "model auto has no param.%s; its parameters are fast, medium, slow and "
                       "leverage. For a paper's parameters, set its model too",
                       name);
    const double high = i == TV_AUTO_LEVERAGE ? LEVERAGE_MAX : SD_MAX;
    const double low = i == TV_AUTO_LEVERAGE ? -high : 0;
    return (value >= low && value <= high) ||
           TV_FAIL(error, TV_ERR_INVALID, "param.%s is %g: it must be from %g to %g", name, value,
                   low, high);
}

static bool resolve(tv_filter_spec *spec, tv_error *error) {
    TV_DEFAULT_NAME(spec->method, "sir");
    TV_DEFAULT_NAME(spec->learn, "moments");
    if (!spec->particles)
        spec->particles = DEFAULT_PARTICLES;
    if (strcmp(spec->method, "sir") != 0)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "model auto has no filter \"%s\", only sir; for the others set model to "
                       "baili, logsv, hull-white, heston or implied",
                       spec->method);
    if (strcmp(spec->learn, "moments") != 0 && strcmp(spec->learn, "off") != 0)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "model auto has no learn \"%s\", only moments and off; for liu-west set "
                       "model to baili, logsv, hull-white, heston or implied",
                       spec->learn);
    if (spec->pricing[0])
        return TV_FAIL(error, TV_ERR_INVALID, "pricing is for model implied, not auto");
    for (size_t i = 0; i < spec->param_count; i++)
        if (!check_param(spec->params[i].name, spec->params[i].value, error))
            return false;
    return true;
}

static void set_up(tv_auto *filter, const tv_filter_spec *spec) {
    filter->particles = spec->particles;
    filter->learns = strcmp(spec->learn, "off") != 0;
    for (size_t i = 0; i < TV_AUTO_TAILS; i++)
        filter->given[i] = tv_auto_params[i].start;
    for (size_t i = 0; i < spec->param_count; i++)
        filter->given[find_param(spec->params[i].name)] = spec->params[i].value;
    filter->given[TV_AUTO_TAILS] = spec->tails;
    filter->summary = (tv_auto_summary){.var = TV_AUTO_NO_VARIANCE, .ess = spec->particles};
    memcpy(filter->summary.learner.value, filter->given, sizeof filter->given);
}

static void *create(const tv_filter_spec *spec, uint64_t stream) {
    tv_auto *filter = calloc(1, sizeof *filter);
    if (!filter)
        return NULL;
    set_up(filter, spec);
    tv_random random;
    tv_random_seed(&random, stream);
    filter->first_shifts[0] = tv_random_uniform(&random);
    filter->first_shifts[1] = tv_random_uniform(&random);
    return filter;
}

static void copy(void *to, const void *from) {
    *(tv_auto *)to = *(const tv_auto *)from;
}

static void prefetch(const void *state) {
    tv_prefetch(state, sizeof(tv_auto));
}

/* The saved order, and the range of each run of doubles. */
#define SAVED(name, low, high)                                                                     \
    { offsetof(tv_auto_summary, name), sizeof(((tv_auto_summary *)0)->name), low, high }
static const struct {
    size_t offset, size;
    double low, high;
} saved[] = {
    SAVED(updates, 0, 1e19),
    SAVED(log_anchor, -TV_AUTO_LOG_ANCHOR_MAX - 1, TV_AUTO_LOG_ANCHOR_MAX + 1),
    SAVED(var, 1e-100, 1e100),
    SAVED(tilted, -TV_FACTOR_MAX - 1, TV_FACTOR_MAX + 1),
    SAVED(push, -10, 10),
    SAVED(flat_run, 0, LARGE),
    SAVED(gap_days, 0, LARGE),
    SAVED(excess, 0, LARGE),
    SAVED(excess_var, 0, LARGE),
    SAVED(mixture.of[TV_STEADY].covariance, -1e6, 1e6),
    SAVED(learner.value[TV_FAST], 0, SD_MAX),
    SAVED(learner.value[TV_MEDIUM], 0, SD_MAX),
    SAVED(learner.value[TV_SLOW], 0, SD_MAX),
    SAVED(learner.value[TV_AUTO_LEVERAGE], -LEVERAGE_MAX, LEVERAGE_MAX),
    SAVED(learner.value[TV_AUTO_TAILS], 0, 1000),
    SAVED(learner.information, 0, LARGE),
    SAVED(learner.sensitivity, -1e30, 1e30),
    SAVED(learner.uncertainty, -1e6, 1e6),
    SAVED(learner.uncertainty_slope, -1e9, 1e9),
    SAVED(mixture.of[TV_STEADY].mean, -TV_FACTOR_MAX - 1, TV_FACTOR_MAX + 1),
    SAVED(mixture.of[TV_JUMPED].mean, -TV_FACTOR_MAX - 1, TV_FACTOR_MAX + 1),
    SAVED(mixture.of[TV_JUMPED].covariance, -1e6, 1e6),
    SAVED(mixture.jumped, 0, 1 - 1e-12),
    SAVED(ess, 1, TV_PARTICLES_MAX),
    SAVED(log_usual, -TV_AUTO_LOG_ANCHOR_MAX - 20, TV_AUTO_LOG_ANCHOR_MAX + 20),
};

static void save(const void *state, tv_bytes *out) {
    const tv_auto *filter = state;
    for (size_t i = 0; i < sizeof saved / sizeof *saved; i++) {
        const double *values = (const double *)((const char *)&filter->summary + saved[i].offset);
        for (size_t j = 0; j < saved[i].size / sizeof *values; j++)
            tv_put_f64(out, values[j]);
    }
}

/* Version 1 had six doubles of realised variance in place of the excess. It and version 2 had
 * particles from the mean on. */
static void load(void *state, unsigned version, tv_cursor *in) {
    tv_auto *filter = state;
    tv_component *steady = &filter->summary.mixture.of[TV_STEADY];
    for (size_t i = 0; i < sizeof saved / sizeof *saved; i++) {
        double *values = (double *)((char *)&filter->summary + saved[i].offset);
        if (version < 3 && values == steady->mean) {
            tv_auto_read_particles(in, filter->particles, values, &steady->covariance,
                                   &filter->summary.ess);
            filter->summary.log_usual =
                filter->summary.log_anchor + filter->summary.tilted[TV_SLOW];
            break;
        }
        if (version == 1 && values == &filter->summary.excess) {
            tv_get_raw(in, 6 * sizeof(double));
            i++;
            continue;
        }
        for (size_t j = 0; j < saved[i].size / sizeof *values; j++)
            values[j] = tv_get_f64_within(in, saved[i].low, saved[i].high);
    }
    const double tails = filter->summary.learner.value[TV_AUTO_TAILS];
    in->failed |= filter->given[TV_AUTO_TAILS] > 0 ? tails < 2.01 : tails != 0;
    in->failed |= filter->summary.updates > 0 && filter->summary.updates < 1;
}

/* A parameter that the user has just set, or fixed, wins over the learned one. */
static bool inherit(void *state, const void *old_state) {
    tv_auto *filter = state;
    const tv_auto *old = old_state;
    filter->summary = old->summary;
    for (size_t i = 0; i < TV_AUTO_PARAMS; i++)
        if (!filter->learns || filter->given[i] != old->given[i]) {
            filter->summary.learner.value[i] = filter->given[i];
            filter->summary.learner.information[i] = 0;
        }
    return true;
}

/* A level from one return is loosened at once, and one that was learned must not be. */
static void adopt_level(void *state, double var, double gap_days) {
    tv_auto *filter = state;
    if (var <= TV_AUTO_NO_VARIANCE)
        return;
    tv_auto_begin(filter, var);
    filter->summary.updates = TV_ADOPTED_UPDATES;
    filter->summary.gap_days = (tv_average){gap_days, gap_days > 0};
}

const tv_engine tv_auto_engine = {
    .model_name = model_name,
    .resolve = resolve,
    .create = create,
    .destroy = free,
    .copy = copy,
    .prefetch = prefetch,
    .update = tv_auto_update,
    .posterior = tv_auto_posterior,
    .forecast = tv_auto_forecast,
    .save = save,
    .load = load,
    .inherit = inherit,
    .adopt_level = adopt_level,
    .scale = tv_auto_scale,
    .merge = tv_auto_merge,
};
