#include "daemon/estimator/filter/parametric/parametric.h"

#include "daemon/estimator/filter/method/particles.h"
#include "daemon/estimator/filter/model/param.h"
#include "daemon/estimator/filter/parametric/choices.h"
#include "daemon/estimator/filter/parametric/tuning.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ENCODING = 1 };

typedef struct {
    const tv_method *method;
    tv_run run;
    tv_tuning tuning;
    double tails;
    double log_constant; /* of the observation's standardised density */
    bool has_started;    /* the cloud holds more than a guess made before any observation */
} parametric;

static const char *model_name(size_t index) {
    return tv_model_at(index) ? tv_model_at(index)->name : NULL;
}

/* Follows every change of the cloud. Several stages ask for the variance after each update. */
static void take_mean(parametric *p) {
    p->run.var = p->method->form->mean_var(&p->run);
}

static void start(parametric *p) {
    p->method->form->start(&p->run, p->run.model->start(p->run.scaled));
}

static double log_constant_of(double tails) {
    int sign;
    return tails > 0 ? lgamma_r((tails + 1) / 2, &sign) - lgamma_r(tails / 2, &sign) -
                           log(M_PI * (tails - 2)) / 2
                     : -log(2 * M_PI) / 2;
}

static void copy(void *to, const void *from) {
    parametric *p = to;
    const tv_cloud own = p->run.cloud;
    *p = *(const parametric *)from;
    tv_cloud_move_into(&p->run.cloud, &own);
}

static void *create(const tv_filter_spec *spec, uint64_t stream) {
    parametric *p = calloc(1, sizeof *p);
    if (!p)
        return NULL;
    const tv_model *model = tv_model_find(spec->model);
    p->method = tv_method_find(spec->method);
    p->run = (tv_run){.model = model,
                      .scheme = tv_scheme_find(spec->resample),
                      .carries_params = strcmp(spec->learn, "liu-west") == 0,
                      .prices_by_heston = strcmp(spec->pricing, "heston") == 0};
    p->tails = tv_prices_options(model) ? 0 : spec->tails;
    p->log_constant = log_constant_of(p->tails);
    const tv_form *form = p->method->form;
    const size_t columns = p->run.carries_params ? tv_param_column(model, TV_SLOTS) : form->columns;
    if (!tv_cloud_init(&p->run.cloud, form->fixed_count ? form->fixed_count : spec->particles,
                       columns, stream)) {
        free(p);
        return NULL;
    }
    tv_tuning_init(&p->tuning, spec, &p->run);
    start(p);
    take_mean(p);
    return p;
}

static void destroy(void *state) {
    parametric *p = state;
    tv_cloud_free(&p->run.cloud);
    free(p);
}

/* Far below anything that matters, and above what would square to a denormal. */
static float unless_tiny(double value, double limit) {
    return fabs(value) < 1e-9 ? 0 : (float)tv_within(value, -limit, limit);
}

/* Where a return has the variance at the start of its gap and the gap is long, the state first
 * moves toward the middle, whose variance stands far better for the whole. */
static tv_plan plan_for(const parametric *p, const tv_observation *o) {
    const tv_run *run = &p->run;
    const tv_model *model = run->model;
    const bool has_leverage =
        tv_model_has_leverage(model) && (run->carries_params || run->scaled[TV_RHO] != 0);
    tv_plan plan = {.weighs_start = tv_model_weighs_start(model, has_leverage)};
    const double pace = plan.weighs_start ? model->pace(run->scaled) : 0;
    const double lead_days =
        pace * o->dt_days > TV_LONG_GAP ? (o->dt_days - TV_LONG_GAP / pace) / 2 : 0;
    const double days = o->dt_days - lead_days;
    plan.lead_days = (float)lead_days;
    plan.step = tv_model_step(model, run->scaled, days, p->tuning.gap_days);
    for (size_t slot = 0, column = 1; run->carries_params && slot < TV_SLOTS; slot++)
        if (model->params[slot].name)
            plan.step.learned[slot] = run->cloud.column[column++];
    if (tv_prices_options(model)) {
        plan.option = &o->option;
        return plan;
    }
    const double scale = sqrt(run->unit * o->effective_dt_days);
    plan.step.params[TV_DRIFT] = unless_tiny(run->scaled[TV_DRIFT], 1e6);
    plan.step.z = unless_tiny(o->log_return / scale, 1e9);
    plan.step.root_effective_dt = (float)sqrt(o->effective_dt_days);
    plan.step.ito = model->has_ito_term && !p->tuning.is_absolute ? unless_tiny(scale / 2, 1e6) : 0;
    plan.step.noise = unless_tiny(o->noise_var / (scale * scale), 1e18);
    plan.step.tails = (float)p->tails;
    if (has_leverage)
        plan.step.coupling = (float)sqrt(fmin(o->effective_dt_days / days, days / o->dt_days));
    return plan;
}

static double update(void *state, const tv_observation *observation) {
    parametric *p = state;
    tv_observation o = *observation;
    o.dt_days = tv_within(o.dt_days, 1e-15, 1e6);
    o.effective_dt_days = tv_within(o.effective_dt_days, 1e-15, 1e6);
    o.log_return = tv_within(o.log_return, -1e30, 1e30);
    o.noise_var = tv_within(o.noise_var, 0, 1e60);
    const bool is_first = !p->has_started;
    if (tv_tuning_observe(&p->tuning, &p->run, &o)) {
        start(p);
    } else if (is_first && !p->tuning.is_pinned) { /* the usual gap is known only now */
        tv_tuning_reset(&p->tuning, &p->run);
        start(p);
    }
    p->has_started = true;
    const tv_plan plan = plan_for(p, &o);
    double log_density = p->method->update(&p->run, &plan) + p->log_constant;
    take_mean(p);
    if (!plan.option)
        log_density -= log(p->run.unit * o.effective_dt_days) / 2;
    tv_tuning_refresh(&p->tuning, &p->run);
    return tv_within(log_density, -1e30, 1e30);
}

static double variance_at(const tv_run *run, double x) {
    return run->unit * (run->model->is_log ? exp(x) : fmax(x, TV_STATE_MIN));
}

static void describe_param(const parametric *p, size_t slot, tv_posterior *posterior) {
    const tv_run *run = &p->run;
    const tv_param *param = &run->model->params[slot];
    double value = p->tuning.params[slot], band[2] = {0};
    if (run->carries_params) {
        const float *values = run->cloud.column[tv_param_column(run->model, slot)];
        const tv_spread spread = tv_cloud_spread(&run->cloud, values);
        tv_cloud_band(&run->cloud, values, spread, band);
        value = tv_param_unscale(param, spread.mean, run->unit);
        for (size_t side = 0; side < 2; side++)
            band[side] = tv_param_unscale(
                param,
                tv_within(band[side], tv_domain_low(param->domain), tv_domain_high(param->domain)),
                run->unit);
    }
    posterior->params[posterior->param_count].name = param->name;
    posterior->params[posterior->param_count].value = tv_within(value, -1e300, 1e300);
    posterior->params[posterior->param_count].lo = run->carries_params ? fmin(band[0], value) : 0;
    posterior->params[posterior->param_count].hi = run->carries_params ? fmax(band[1], value) : 0;
    posterior->params[posterior->param_count++].has_band = run->carries_params;
}

static void posterior(const void *state, tv_posterior *out) {
    const parametric *p = state;
    double band[2];
    out->var = p->run.unit * p->method->form->believe(&p->run, band).var;
    out->var_lo = fmin(variance_at(&p->run, band[0]), out->var);
    out->var_hi = fmax(variance_at(&p->run, band[1]), out->var);
    out->ess = p->run.cloud.ess;
    out->param_count = 0;
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        if (p->run.model->params[slot].name)
            describe_param(p, slot, out);
}

static void forecast(const void *state, const double *horizon_days, size_t count, double *var) {
    const parametric *p = state;
    if (count == 1 && horizon_days[0] == 0) {
        var[0] = p->run.unit * p->run.var;
        return;
    }
    const tv_belief belief = p->method->form->believe(&p->run, NULL);
    double scaled[TV_SLOTS];
    tv_run_params(&p->run, scaled);
    for (size_t i = 0; i < count; i++)
        var[i] =
            p->run.unit * (horizon_days[i] > 0
                               ? tv_within(p->run.model->forecast(scaled, &belief, horizon_days[i],
                                                                  p->tuning.gap_days),
                                           1e-15, 1e18)
                               : belief.var);
}

/* The parameters are not saved: they follow from the spec and the moments. */
static void save(const void *state, tv_bytes *out) {
    const parametric *p = state;
    tv_put_u8(out, ENCODING);
    tv_put_u8(out, p->has_started);
    tv_put_u8(out, p->tuning.level_was_wrong);
    tv_put_f64(out, p->run.unit);
    tv_moments_save(&p->tuning.moments, out);
    tv_cloud_save(&p->run.cloud, out);
}

static bool get_flag(tv_cursor *in) {
    const uint8_t flag = tv_get_u8(in);
    in->failed |= flag > 1;
    return flag == 1;
}

static void load(void *state, unsigned version, tv_cursor *in) {
    (void)version; /* the same in all */
    parametric *p = state;
    in->failed |= tv_get_u8(in) != ENCODING;
    p->has_started = get_flag(in);
    p->tuning.level_was_wrong = get_flag(in);
    const double unit = tv_get_f64_within(in, TV_UNIT_MIN, TV_UNIT_MAX);
    tv_moments_load(&p->tuning.moments, in);
    tv_cloud_load(&p->run.cloud, in, -1e15f, 1e15f);
    in->failed = in->failed || !p->method->form->restore(&p->run);
    if (in->failed)
        return;
    take_mean(p);
    if (p->tuning.is_pinned)
        return;
    p->run.unit = unit;
    tv_tuning_refresh(&p->tuning, &p->run);
}

/* Brings states that are multiples of `old_unit` to the run's own. */
static void convert_states(tv_run *run, double old_unit) {
    float *x = run->cloud.column[0];
    const double ratio = old_unit / run->unit, shift = log(ratio);
    for (size_t i = 0; i < run->cloud.padded; i++)
        x[i] = (float)tv_state_law_at(
            run->model, (tv_state_law){.mean = run->model->is_log ? x[i] + shift : x[i] * ratio},
            0);
}

static tv_state_law scaled_law(const tv_model *model, tv_belief was, double ratio) {
    return model->is_log ? (tv_state_law){was.mean + log(ratio), sqrt(was.variance), false}
                         : (tv_state_law){was.mean * ratio, sqrt(was.variance) * ratio, false};
}

static bool inherit(void *state, const void *old_state) {
    parametric *p = state;
    const parametric *old = old_state;
    tv_run *run = &p->run;
    const tv_form *form = p->method->form;
    /* What particles have learned has nowhere to go in a filter whose particles carry nothing. */
    const bool forgets = old->run.carries_params && !run->carries_params && run->params_move;
    if (!old->has_started || run->prices_by_heston != old->run.prices_by_heston || forgets ||
        (old->tuning.is_pinned && !p->tuning.is_pinned))
        return false;
    p->has_started = true;
    if (!p->tuning.is_pinned) {
        p->tuning.moments = old->tuning.moments;
        p->tuning.level_was_wrong = old->tuning.level_was_wrong;
        run->unit = old->run.unit;
        tv_tuning_refresh(&p->tuning, run);
    }
    if (form == old->method->form && form != &tv_particle_form && run->unit == old->run.unit &&
        run->cloud.count == old->run.cloud.count && run->params_move == old->run.params_move) {
        tv_cloud_inherit(&run->cloud, &old->run.cloud);
    } else if (form == &tv_particle_form && !old->method->form->fixed_count) {
        tv_cloud_inherit(&run->cloud, &old->run.cloud);
        convert_states(run, old->run.unit);
        if (run->carries_params && !old->run.carries_params)
            tv_particles_draw_params(run);
    } else {
        const tv_belief was = old->method->form->believe(&old->run, NULL);
        form->start(run, scaled_law(run->model, was, old->run.unit / run->unit));
    }
    take_mean(p);
    return true;
}

static void adopt_level(void *state, double var, double gap_days) {
    parametric *p = state;
    if (!p->tuning.is_pinned) {
        tv_moments_adopt(&p->tuning.moments, var, gap_days);
        tv_tuning_reset(&p->tuning, &p->run);
    }
    const double level = var / p->run.unit, doubt = tv_has_hidden_state(p->run.model) ? 0.3 : 0;
    p->method->form->start(
        &p->run, p->run.model->is_log ? (tv_state_law){log(level) - doubt * doubt / 2, doubt, false}
                                      : (tv_state_law){level, doubt * level, false});
    take_mean(p);
}

static void scale(void *state, double ratio) {
    parametric *p = state;
    tv_run *run = &p->run;
    if (!p->has_started)
        return;
    if (p->method->form == &tv_particle_form) { /* starting again would draw new parameters */
        convert_states(run, run->unit * ratio);
    } else {
        const tv_belief was = p->method->form->believe(run, NULL);
        p->method->form->start(run, scaled_law(run->model, was, ratio));
    }
    take_mean(p);
}

const tv_engine tv_parametric_engine = {
    .model_name = model_name,
    .resolve = tv_choices_resolve,
    .create = create,
    .destroy = destroy,
    .copy = copy,
    .update = update,
    .posterior = posterior,
    .forecast = forecast,
    .save = save,
    .load = load,
    .inherit = inherit,
    .adopt_level = adopt_level,
    .scale = scale,
};
