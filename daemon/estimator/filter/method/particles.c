#include "daemon/estimator/filter/method/particles.h"

#include "daemon/estimator/filter/method/liu_west.h"
#include "daemon/estimator/filter/model/param.h"
#include "daemon/estimator/filter/vector/arrays.h"

#include <math.h>

/* However long learning goes on, a parameter keeps this share of its first doubt. */
#define DOUBT_KEPT 0.06

size_t tv_param_column(const tv_model *model, size_t slot) {
    size_t column = 1;
    for (size_t before = 0; before < slot; before++)
        column += model->params[before].name != NULL;
    return column;
}

void tv_run_params(const tv_run *run, double *scaled) {
    for (size_t slot = 0; slot < TV_SLOTS; slot++)
        scaled[slot] =
            run->carries_params && run->model->params[slot].name
                ? tv_cloud_mean(&run->cloud, run->cloud.column[tv_param_column(run->model, slot)])
                : run->scaled[slot];
}

static size_t list_learned(const tv_run *run, tv_learned *learned) {
    size_t count = 0;
    for (size_t slot = 0; slot < TV_SLOTS; slot++) {
        const tv_param *param = &run->model->params[slot];
        if (!param->name)
            continue;
        const bool is_rate = param->domain == TV_REAL && param->dimension == TV_PURE;
        const double doubt =
            param->doubt * (is_rate ? tv_within(run->model->pace(run->scaled), 1e-9, 1e6) : 1);
        learned[count] = (tv_learned){run->cloud.column[1 + count], param->domain,
                                      tv_param_free(param->domain, run->scaled[slot]), doubt,
                                      DOUBT_KEPT * doubt};
        count++;
    }
    return count;
}

void tv_particles_draw_params(tv_run *run) {
    tv_learned learned[TV_SLOTS];
    tv_liu_west_start(&run->cloud, learned, list_learned(run, learned));
}

static void start(tv_run *run, tv_state_law law) {
    tv_cloud *cloud = &run->cloud;
    float *x = cloud->column[0];
    tv_random_normals(&cloud->random, x, cloud->padded);
    for (size_t i = 0; i < cloud->padded; i++)
        x[i] = (float)tv_state_law_at(run->model, law, x[i]);
    if (run->carries_params)
        tv_particles_draw_params(run);
    tv_cloud_equalise(cloud);
}

static bool all_within(const tv_cloud *cloud, size_t column, float low, float high) {
    bool within = true;
    for (size_t i = 0; i < cloud->count; i++)
        within &= cloud->column[column][i] >= low && cloud->column[column][i] <= high;
    return within;
}

static bool restore(tv_run *run) {
    const tv_model *model = run->model;
    bool sound = model->is_log
                     ? all_within(&run->cloud, 0, (float)-TV_LOG_STATE_MAX, (float)TV_LOG_STATE_MAX)
                     : all_within(&run->cloud, 0, (float)TV_STATE_MIN, (float)TV_STATE_MAX);
    for (size_t slot = 0; run->carries_params && slot < TV_SLOTS; slot++)
        if (model->params[slot].name)
            sound &= all_within(&run->cloud, tv_param_column(model, slot),
                                tv_domain_low(model->params[slot].domain),
                                tv_domain_high(model->params[slot].domain));
    return sound;
}

const tv_form tv_particle_form = {
    .columns = 1,
    .default_particles = 1024,
    .start = start,
    .mean_var = tv_cloud_mean_var,
    .believe = tv_cloud_belief,
    .restore = restore,
};

void tv_particles_renew(tv_run *run, tv_scratch *scratch, float *carried) {
    if (!tv_cloud_is_thin(&run->cloud))
        return;
    if (run->carries_params) {
        tv_learned learned[TV_SLOTS];
        const size_t count = list_learned(run, learned);
        tv_liu_west_resample(&run->cloud, learned, count, run->scheme, scratch, carried);
    } else {
        tv_cloud_resample(&run->cloud, run->scheme, scratch, carried);
    }
}

float *tv_particles_draw(tv_run *run, tv_scratch *scratch) {
    float *normals = tv_cloud_row(&run->cloud, scratch, TV_ROW_NORMALS);
    if (tv_has_hidden_state(run->model))
        tv_random_normals(&run->cloud.random, normals, run->cloud.padded);
    else
        tv_arrays()->blend(0, run->cloud.weights, 0, run->cloud.weights, 0, normals,
                           run->cloud.padded);
    return normals;
}

void tv_particles_lead(tv_run *run, const tv_plan *plan, tv_scratch *scratch) {
    if (plan->lead_days == 0)
        return;
    const tv_step lead = tv_plan_lead(plan);
    tv_step_loops()->move(&lead, run->cloud.column[0], tv_particles_draw(run, scratch), NULL,
                          run->cloud.padded);
}

/* An option's price depends on the state and the parameters almost only through the mean variance
 * until expiry. So it is priced at a few such means, under the mean parameters, and interpolated.
 */
static tv_price_curve fit_curve(const tv_run *run, const tv_option_quote *option, const float *x) {
    double scaled[TV_SLOTS];
    tv_run_params(run, scaled);
    const double days = run->prices_by_heston ? fmin(option->days_to_expiry, 1e6) : 0;
    const double theta = scaled[1], kept = tv_mean_decay(scaled[0], days);
    const tv_spread state = tv_cloud_spread(&run->cloud, x);
    const double theta_variance =
        run->carries_params ? tv_cloud_spread(&run->cloud, run->cloud.column[2]).variance : 0;
    const double mean = theta + (state.mean - theta) * kept;
    const double sd = kept * sqrt(state.variance) + (1 - kept) * sqrt(theta_variance) + 1e-3 * mean;
    const double low = sqrt(fmax(mean - 5 * sd, 0.01 * mean)), high = sqrt(mean + 6 * sd);

    double place[TV_CURVE_TERMS], price[TV_CURVE_TERMS], terms[TV_CURVE_TERMS] = {0};
    for (size_t j = 0; j < TV_CURVE_TERMS; j++) {
        place[j] = cos(M_PI * ((double)j + 0.5) / TV_CURVE_TERMS);
        const double root = (low + high) / 2 + (high - low) / 2 * place[j];
        price[j] = theta + (root * root - theta) / kept;
    }
    tv_run_prices(run, scaled, option, price, TV_CURVE_TERMS, true, price);
    for (size_t j = 0; j < TV_CURVE_TERMS; j++) {
        double before = place[j], now = 1;
        for (size_t k = 0; k < TV_CURVE_TERMS; k++) {
            terms[k] += (price[j] - option->price) * now * (k ? 2.0 : 1.0) / TV_CURVE_TERMS;
            const double next = 2 * place[j] * now - before;
            before = now;
            now = next;
        }
    }
    tv_price_curve curve = {.scale = (float)(2 / (high - low)),
                            .offset = (float)(-(high + low) / (high - low)),
                            .reverting_days = (float)days};
    for (size_t k = 0; k < TV_CURVE_TERMS; k++)
        curve.terms[k] = (float)tv_within(terms[k], -1e18, 1e18);
    return curve;
}

void tv_particles_score(const tv_run *run, const tv_plan *plan, const float *x, float *scores,
                        float *shocks) {
    if (plan->option) {
        const tv_price_curve curve = fit_curve(run, plan->option, x);
        tv_step_loops()->score_price(&plan->step, &curve, x, scores, run->cloud.padded);
    } else {
        tv_step_loops()->score(&plan->step, x, scores, shocks, run->cloud.padded);
    }
}

float *tv_particles_advance(tv_run *run, const tv_plan *plan, const float *normals, bool guided,
                            tv_scratch *scratch) {
    const tv_step_kernels *steps = tv_step_loops();
    const tv_step *step = &plan->step;
    const size_t padded = run->cloud.padded;
    float *x = run->cloud.column[0], *scores = tv_cloud_row(&run->cloud, scratch, TV_ROW_SCORES);
    if (!plan->weighs_start) {
        steps->move(step, x, normals, NULL, padded);
        tv_particles_score(run, plan, x, scores, NULL);
        return scores;
    }
    float *shocks = step->coupling > 0 ? tv_cloud_row(&run->cloud, scratch, 0) : NULL;
    steps->score(step, x, scores, shocks, padded);
    if (shocks && !guided)
        steps->credit(step, normals, shocks, scores, padded);
    steps->move(step, x, normals, guided ? shocks : NULL, padded);
    return scores;
}
