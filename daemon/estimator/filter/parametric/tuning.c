/* The state is a multiple of the unit. Where the moments set a long-run level, the unit follows it,
 * so the particles need no moving as it is learned. Where particles learn the level, or the model
 * has none, the unit is an anchor, set from the first returns and moved only by starting afresh. */
#include "daemon/estimator/filter/parametric/tuning.h"

#include "daemon/estimator/filter/model/param.h"
#include "daemon/estimator/filter/parametric/choices.h"

#include <math.h>
#include <string.h>

/* After so many observations a starting value and the moments count alike. */
#define LEVEL_HALF_WAY 50.0
#define SHAPE_HALF_WAY 500.0

#define ANCHORING 8.0 /* observations */
/* An anchor is lost when the level is this many times off it. */
#define LEARNED_ADRIFT 50.0
#define UNBOUNDED_ADRIFT 1e4

static bool sets_level(const tv_model *model, size_t slot) {
    return model->params[slot].dimension != TV_PURE && slot != TV_DRIFT;
}

static void blend_given(const tv_tuning *tuning, const tv_model *model, double *params) {
    for (size_t slot = 0; slot < TV_SLOTS; slot++) {
        if (isnan(tuning->given[slot]) || (tuning->level_was_wrong && sets_level(model, slot)))
            continue;
        const tv_domain domain = model->params[slot].domain;
        const bool is_scale =
            sets_level(model, slot) || (slot == TV_NOISE && domain == TV_POSITIVE);
        /* The moments say nothing of leverage. */
        const double way = domain == TV_CORRELATION
                               ? 0
                               : tuning->moments.age / (is_scale ? LEVEL_HALF_WAY : SHAPE_HALF_WAY);
        const double from = tv_param_free(domain, tuning->given[slot]);
        const double to =
            tv_param_free(domain, fmax(params[slot], domain == TV_POSITIVE ? 1e-200 : -INFINITY));
        params[slot] = way == 0 ? tuning->given[slot]
                                : tv_param_bind(domain, to + (from - to) / (1 + way * way));
    }
}

/* Returns the level that the moments alone give. */
static double choose_params(tv_tuning *tuning, const tv_run *run) {
    const tv_model *model = run->model;
    tv_traits traits = tv_moments_traits(&tuning->moments);
    if (tuning->holds_given)
        traits.drift = 0;
    else if (run->carries_params) /* the moments' drift is too noisy to centre a prior on */
        traits.drift = isnan(tuning->given[TV_DRIFT]) ? 0 : tuning->given[TV_DRIFT];
    else if (model->has_ito_term && !tuning->is_absolute)
        traits.drift += traits.level / 2;
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        tuning->params[slot] = tuning->holds_given ? tuning->given[slot] : NAN;
    tv_model_complete(model, &traits, tuning->params);
    if (!tuning->holds_given)
        blend_given(tuning, model, tuning->params);
    tuning->gap_days = traits.gap_days;
    return traits.level;
}

static void rescale(const tv_tuning *tuning, tv_run *run, double unit) {
    run->unit = tv_within(unit, TV_UNIT_MIN, TV_UNIT_MAX);
    tv_params_scale(run->model, tuning->params, run->unit, run->scaled);
}

void tv_tuning_reset(tv_tuning *tuning, tv_run *run) {
    const double seen = choose_params(tuning, run);
    const double level = run->model->level(tuning->params);
    rescale(tuning, run, isnan(level) ? seen : level);
}

void tv_tuning_refresh(tv_tuning *tuning, tv_run *run) {
    if (tuning->is_pinned)
        return;
    choose_params(tuning, run);
    const double level = run->carries_params ? NAN : run->model->level(tuning->params);
    rescale(tuning, run, isnan(level) ? run->unit : level);
}

void tv_tuning_init(tv_tuning *tuning, const tv_filter_spec *spec, tv_run *run) {
    const tv_model *model = run->model;
    *tuning =
        (tv_tuning){.holds_given = strcmp(spec->learn, "off") == 0, .is_absolute = spec->absolute};
    tv_choices_given(spec, model, tuning->given);
    run->params_move = !tuning->holds_given;
    for (size_t slot = 0; slot < TV_DRIFT; slot++)
        run->params_move |= model->params[slot].name && isnan(tuning->given[slot]) &&
                            model->params[slot].domain != TV_CORRELATION;
    tuning->is_pinned =
        !run->params_move && tv_has_hidden_state(model) && !isnan(model->level(tuning->given));
    tv_tuning_reset(tuning, run);
}

static bool is_adrift(const tv_tuning *tuning, const tv_run *run, bool has_level) {
    const double ratio = tv_moments_traits(&tuning->moments).level / run->unit;
    const double limit = has_level ? LEARNED_ADRIFT : UNBOUNDED_ADRIFT;
    return tuning->moments.count >= ANCHORING && (ratio > limit || ratio < 1 / limit);
}

bool tv_tuning_observe(tv_tuning *tuning, tv_run *run, const tv_observation *observation) {
    const tv_model *model = run->model;
    if (tuning->is_pinned)
        return false;
    const double age = tuning->moments.age;
    const bool stood_still = tv_moments_stand_still(&tuning->moments);
    const bool is_fresh =
        tv_prices_options(model)
            ? tv_moments_add_option(&tuning->moments, observation, run->prices_by_heston)
            : tv_moments_add_return(&tuning->moments, observation, model->identified_by_squares);
    const bool has_level = !isnan(model->level(tuning->params));
    const bool level_is_given = !isnan(model->level(tuning->given));
    const bool is_early = tuning->moments.age != age && tuning->moments.age <= ANCHORING;
    if (level_is_given && tuning->holds_given)
        return false;
    /* What the state and the particles' parameters made of a standstill is of no use after it. */
    bool is_void = stood_still && !tv_moments_stand_still(&tuning->moments);
    if (has_level && !run->carries_params) {
        is_void |= is_fresh || (is_early && !level_is_given);
        tuning->level_was_wrong |= is_fresh && age > 0;
    } else {
        const bool adrift = is_adrift(tuning, run, has_level);
        is_void |= adrift || is_early;
        tuning->level_was_wrong |= adrift;
    }
    if (is_void)
        tv_tuning_reset(tuning, run);
    return is_void;
}
