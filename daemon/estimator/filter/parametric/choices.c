#include "daemon/estimator/filter/parametric/choices.h"

#include "daemon/estimator/filter/method/method.h"
#include "daemon/estimator/filter/model/param.h"
#include "daemon/estimator/filter/names.h"

#include <math.h>

/* Beyond this the cost of a move on the grid, which grows as its square, would stall a shard. */
enum { NODES_MAX = 16384 };

static bool is(const char *text, const char *name) {
    return strcmp(text, name) == 0;
}

void tv_choices_given(const tv_filter_spec *spec, const tv_model *model, double *given) {
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        given[slot] = NAN;
    for (size_t i = 0; i < spec->param_count; i++)
        given[tv_model_slot(model, spec->params[i].name)] = spec->params[i].value;
}

static bool resolve_params(tv_filter_spec *spec, const tv_model *model, tv_error *error) {
    tv_names names = {0};
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        if (model->params[slot].name)
            tv_names_add(&names, model->params[slot].name);
    for (size_t i = 0; i < spec->param_count; i++) {
        const size_t slot = tv_model_slot(model, spec->params[i].name);
        if (slot == TV_SLOTS)
            return TV_FAIL(error, TV_ERR_INVALID, "model %s has no param.%s; its parameters are %s",
                           model->name, spec->params[i].name, names.text);
        if (!tv_param_check(&model->params[slot], spec->params[i].value, error))
            return false;
    }
    double given[TV_SLOTS];
    tv_choices_given(spec, model, given);
    spec->param_count = 0;
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        if (!isnan(given[slot])) {
            snprintf(spec->params[spec->param_count].name, TV_SPEC_NAME_SIZE, "%s",
                     model->params[slot].name);
            spec->params[spec->param_count++].value = given[slot];
        }
    return true;
}

static const char *default_method(const tv_filter_spec *spec, const tv_model *model) {
    const bool by_particle = is(spec->learn, "liu-west");
    if (model->kind == TV_PRICES_OPTIONS)
        return by_particle ? "sir" : "ukf";
    if (!tv_model_has_leverage(model))
        return "sir";
    double given[TV_SLOTS];
    tv_choices_given(spec, model, given);
    return by_particle || model->kind == TV_WEIGHS_START || fabs(given[TV_RHO]) > 0 ? "optimal"
                                                                                    : "sir";
}

static tv_names methods_for(const tv_model *model, bool by_particle) {
    tv_names names = {0};
    for (size_t i = 0; tv_method_at(i); i++)
        if (tv_method_at(i)->suits(model) && (!by_particle || tv_method_at(i)->can_carry_params))
            tv_names_add(&names, tv_method_at(i)->name);
    return names;
}

static bool resolve_method(tv_filter_spec *spec, const tv_model *model, tv_error *error) {
    const tv_method *asked = tv_method_find(spec->method);
    TV_DEFAULT_NAME(spec->learn,
                    asked && !asked->can_carry_params ? "moments" : model->default_learn);
    const bool by_particle = is(spec->learn, "liu-west");
    if (!by_particle && !is(spec->learn, "off") && !is(spec->learn, "moments"))
        return TV_FAIL(error, TV_ERR_INVALID, "unknown learn \"%s\": use off, moments or liu-west",
                       spec->learn);
    TV_DEFAULT_NAME(spec->method, default_method(spec, model));
    const tv_method *method = tv_method_find(spec->method);
    if (!method || !method->suits(model))
        return TV_FAIL(error, TV_ERR_INVALID, "model %s has no filter \"%s\"; its filters are %s",
                       model->name, spec->method, methods_for(model, false).text);
    if (by_particle && !method->can_carry_params)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "learn = liu-west needs particles that last, and filter %s has none; with "
                       "model %s use filter %s, or else learn = moments or off",
                       method->name, model->name, methods_for(model, true).text);
    if (!spec->particles)
        spec->particles = tv_has_hidden_state(model) || by_particle
                              ? method->form->default_particles
                              : TV_PARTICLES_MIN;
    if (method->form == &tv_grid_form && spec->particles > NODES_MAX)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "filter %s takes particles as its number of nodes: at most %d, and %u is "
                       "usually ample",
                       method->name, NODES_MAX, method->form->default_particles);
    return true;
}

static bool resolve_pricing(tv_filter_spec *spec, const tv_model *model, tv_error *error) {
    if (model->kind != TV_PRICES_OPTIONS)
        return !spec->pricing[0] ||
               TV_FAIL(error, TV_ERR_INVALID, "pricing is for model implied, not %s", model->name);
    TV_DEFAULT_NAME(spec->pricing, "heston");
    return is(spec->pricing, "heston") || is(spec->pricing, "black-scholes") ||
           TV_FAIL(error, TV_ERR_INVALID, "unknown pricing \"%s\": use heston or black-scholes",
                   spec->pricing);
}

bool tv_choices_resolve(tv_filter_spec *spec, tv_error *error) {
    const tv_model *model = tv_model_find(spec->model);
    return resolve_params(spec, model, error) && resolve_method(spec, model, error) &&
           resolve_pricing(spec, model, error);
}
