/* Times one particle-step of each model and filter through tv_filter_update, as the daemon calls
 * it, on a series whose variance swings as daily returns' does, at irregular gaps.
 *
 *     particle_step [--json] [FLOOR_NS]
 *
 * FLOOR_NS is what a bare vectorised step costs on this machine: the first rows' baseline. Rows are
 * timed in turn, several times over, and each keeps its best, so that a busy moment favours none.
 */
#include "daemon/estimator/filter/filter.h"
#include "daemon/estimator/fit/path.h"
#include "proto/base/array.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { STEPS = 2048, ROUNDS = 9, PARTICLES = 1024, WORK = 2 * 1024 * 1024 };

typedef enum { AGAINST_FLOOR, AGAINST_SIR } baseline;

typedef struct {
    const char *model, *method, *learn;
    baseline against;
    uint32_t particles;
    double target; /* the ratio allowed, or 0 for a row that is only reported */
    double rho, tails;
    const char *resample, *pricing;
    bool is_plain, estimates;
} row;

#define FIXED(model, method, ...)                                                                  \
    { model, method, "off", AGAINST_SIR, .target = 4, __VA_ARGS__ }
#define LIU_WEST(model, method)                                                                    \
    { model, method, "liu-west", AGAINST_SIR, .target = 8 }

static const row rows[] = {
    {"logsv", "sir", "off", AGAINST_FLOOR, .target = 1.25},
    {"baili", "sir", "off", AGAINST_FLOOR, .target = 1.25},
    {"logsv", "sir", "off", AGAINST_SIR, .is_plain = true},
    {"baili", "sir", "off", AGAINST_SIR, .is_plain = true},
    {"logsv", "sir", "off", AGAINST_SIR, .particles = 4096},
    {"logsv", "sir", "off", AGAINST_SIR, .particles = 16384},
    {"logsv", "sir", "off", AGAINST_SIR, .particles = 65536},
    {"logsv", "sir", "off", AGAINST_SIR, .estimates = true},
    {"auto", "", "", AGAINST_FLOOR, .target = 1.5, .tails = 6},
    {"logsv", "sir", "moments", AGAINST_SIR, .target = 4},
    {"baili", "sir", "moments", AGAINST_SIR, .target = 4},
    FIXED("logsv", "sir", .tails = 6),
    FIXED("logsv", "sir", .resample = "stratified"),
    FIXED("logsv", "sir", .resample = "residual"),
    FIXED("logsv", "sir", .resample = "multinomial"),
    FIXED("logsv", "apf", .rho = 0),
    FIXED("logsv", "gpf", .rho = 0),
    FIXED("logsv", "gspf", .rho = 0),
    FIXED("logsv", "optimal", .rho = -0.6),
    FIXED("baili", "apf", .rho = 0),
    FIXED("baili", "gpf", .rho = 0),
    FIXED("baili", "gspf", .rho = 0),
    FIXED("hull-white", "sir", .rho = -0.6),
    FIXED("hull-white", "optimal", .rho = -0.6),
    FIXED("heston", "sir", .rho = -0.6),
    FIXED("heston", "apf", .rho = -0.6),
    FIXED("heston", "optimal", .rho = -0.6),
    FIXED("heston", "gspf", .rho = -0.6),
    FIXED("implied", "sir", .pricing = "black-scholes"),
    FIXED("implied", "sir", .pricing = "heston"),
    LIU_WEST("baili", "sir"),
    LIU_WEST("logsv", "optimal"),
    LIU_WEST("logsv", "apf"),
    LIU_WEST("hull-white", "optimal"),
    LIU_WEST("heston", "optimal"),
    LIU_WEST("garch", "sir"),
};

typedef struct {
    tv_filter_spec spec;
    tv_filter *filter;
    tv_observation *series;
    size_t next;
    double best_ns;
} trial;

static void add_param(tv_filter_spec *spec, const char *name, double value) {
    snprintf(spec->params[spec->param_count].name, TV_SPEC_NAME_SIZE, "%s", name);
    spec->params[spec->param_count++].value = value;
}

static bool make_spec(const row *r, tv_filter_spec *spec) {
    *spec = (tv_filter_spec){.particles = r->particles, .tails = r->tails};
    snprintf(spec->model, sizeof spec->model, "%s", r->model);
    snprintf(spec->method, sizeof spec->method, "%s", r->method);
    snprintf(spec->learn, sizeof spec->learn, "%s", r->learn);
    snprintf(spec->resample, sizeof spec->resample, "%s", r->resample ? r->resample : "");
    snprintf(spec->pricing, sizeof spec->pricing, "%s", r->pricing ? r->pricing : "");
    if (r->rho != 0)
        add_param(spec, "rho", r->rho);
    return tv_filter_spec_resolve(spec, NULL);
}

/* Each model filters a series of its own, and under learn = off knows the true parameters. */
static void make_series(trial *t) {
    const bool has_world = tv_model_find(t->spec.model) && strcmp(t->spec.model, "garch") != 0;
    const tv_world world =
        tv_world_make(has_world ? &t->spec : &(tv_filter_spec){.model = "logsv"}, 1e-4, 1, 0.1);
    if (strcmp(t->spec.learn, "off") == 0) {
        t->spec.param_count = 0;
        for (size_t slot = 0; slot < TV_SLOTS; slot++)
            if (world.model->params[slot].name)
                add_param(&t->spec, world.model->params[slot].name, world.params[slot]);
    }
    tv_path path;
    tv_path_start(&path, &world, 1);
    for (size_t i = 0; i < STEPS; i++) {
        const double dt = 0.5 + tv_random_uniform(&path.random);
        tv_observation *o = &t->series[i];
        *o = (tv_observation){dt,
                              dt,
                              0,
                              tv_path_advance(&path, &world, dt, 1),
                              {.spot = 100, .strike = 100, .days_to_expiry = 91, .is_call = true},
                              0,
                              1};
        if (world.model->kind == TV_PRICES_OPTIONS)
            o->option.price =
                tv_path_quote(&path, &world, &o->option, tv_path_variance(&path, &world));
    }
}

static double now_ns(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static void time_round(const row *r, trial *t) {
    static const double horizons[] = {1, 5, 21};
    const tv_cpu level = tv_cpu_level();
    const size_t fair = WORK / (t->spec.particles < PARTICLES ? PARTICLES : t->spec.particles);
    const size_t steps = r->is_plain || fair < STEPS / 8 ? STEPS / 8 : fair;
    tv_cpu_force(r->is_plain ? TV_CPU_PLAIN : level);
    const double start_ns = now_ns();
    for (size_t i = 0; i < steps; i++) {
        tv_filter_update(t->filter, &t->series[t->next++ % STEPS]);
        if (r->estimates) {
            tv_posterior posterior;
            double var[TV_COUNT(horizons)];
            tv_filter_posterior(t->filter, &posterior);
            tv_filter_forecast(t->filter, horizons, TV_COUNT(horizons), var);
        }
    }
    t->best_ns = fmin(t->best_ns, (now_ns() - start_ns) / (double)steps / t->spec.particles);
    tv_cpu_force(level);
}

static void report(const row *r, const trial *t, double baseline_ns, bool as_json) {
    char name[128];
    snprintf(name, sizeof name, "%s %s %s %u%s%s%s%s%s%s", r->model, t->spec.method, t->spec.learn,
             t->spec.particles, r->resample || r->pricing ? " " : "",
             r->resample ? r->resample : t->spec.pricing, r->rho != 0 ? " leverage" : "",
             r->tails > 0 ? " student" : "", r->is_plain ? " plain" : "",
             r->estimates ? " +estimate" : "");
    const char *against = r->against == AGAINST_FLOOR ? "floor" : "logsv sir";
    const double ratio = baseline_ns > 0 ? t->best_ns / baseline_ns : 0;
    if (as_json) {
        printf("{\"name\":\"%s\",\"ns\":%.3f,\"baseline\":\"%s\",\"baseline_ns\":%.3f,"
               "\"target\":%g,\"cpu\":\"%s\"}\n",
               name, t->best_ns, against, baseline_ns, r->target, tv_cpu_name(tv_cpu_level()));
        return;
    }
    printf("%-46s %7.2f ns", name, t->best_ns);
    if (ratio > 0)
        printf(" %6.2f x %-9s", ratio, against);
    if (ratio > 0 && r->target > 0)
        printf("  at most %-4g %s", r->target, ratio <= r->target ? "met" : "MISSED");
    putchar('\n');
}

int main(int count, char **words) {
    static trial trials[TV_COUNT(rows)];
    static tv_observation series[TV_COUNT(rows)][STEPS];
    const bool as_json = count > 1 && strcmp(words[1], "--json") == 0;
    const double floor_ns = count > 1 + as_json ? strtod(words[1 + as_json], NULL) : 0;
    for (size_t i = 0; i < TV_COUNT(rows); i++) {
        trials[i] = (trial){.series = series[i], .best_ns = INFINITY};
        if (!make_spec(&rows[i], &trials[i].spec))
            return EXIT_FAILURE;
        make_series(&trials[i]);
        if (!(trials[i].filter = tv_filter_create(&trials[i].spec, i)))
            return EXIT_FAILURE;
    }
    for (int round = 0; round < ROUNDS; round++)
        for (size_t i = 0; i < TV_COUNT(rows); i++)
            time_round(&rows[i], &trials[i]);
    for (size_t i = 0; i < TV_COUNT(rows); i++) {
        report(&rows[i], &trials[i],
               rows[i].against == AGAINST_FLOOR ? floor_ns : trials[0].best_ns, as_json);
        tv_filter_destroy(trials[i].filter);
    }
    return EXIT_SUCCESS;
}
