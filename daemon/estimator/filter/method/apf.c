/* Pitt and Shephard's auxiliary filter: it weighs and resamples by how well each particle is likely
 * to explain the observation, moves the survivors, and then corrects for the guess. */
#include "daemon/estimator/filter/method/particles.h"
#include "daemon/estimator/filter/vector/arrays.h"

#include <math.h>

/* The guess has heavier tails than the truth. A normal one would have weights without bound, and
 * one outlier would leave a single particle. */
#define GUESS_TAILS 5.0f

static void guess(const tv_run *run, const tv_plan *plan, float *scores, tv_scratch *scratch) {
    const tv_cloud *cloud = &run->cloud;
    float *expected = tv_cloud_row(cloud, scratch, 0), *sd = tv_cloud_row(cloud, scratch, 1);
    tv_step_loops()->law(&plan->step, cloud->column[0], NULL, expected, sd, cloud->padded);
    tv_arrays()->blend(1, cloud->column[0], 1, expected, 0, expected, cloud->padded);
    tv_step blurred = plan->step;
    if (!(blurred.tails > 0 && blurred.tails < GUESS_TAILS))
        blurred.tails = GUESS_TAILS;
    if (run->model->is_log)
        tv_arrays()->clamp(expected, (float)-TV_LOG_STATE_MAX, (float)TV_LOG_STATE_MAX,
                           cloud->padded);
    else /* a variance near zero is about to be pushed off it */
        blurred.noise += fminf(sd[0], 1e6f) + (float)TV_STATE_MIN;
    tv_step_loops()->score(&blurred, expected, scores, NULL, cloud->padded);
}

static double update(tv_run *run, const tv_plan *plan) {
    tv_cloud *cloud = &run->cloud;
    tv_scratch scratch;
    float *first = tv_cloud_row(cloud, &scratch, TV_ROW_EXTRA);
    tv_particles_lead(run, plan, &scratch);
    if (plan->weighs_start) /* the guess is exact */
        tv_step_loops()->score(&plan->step, cloud->column[0], first, NULL, cloud->padded);
    else
        guess(run, plan, first, &scratch);
    const double log_density = tv_cloud_reweigh(cloud, first);
    tv_particles_renew(run, &scratch, first);

    float *second =
        tv_particles_advance(run, plan, tv_particles_draw(run, &scratch), true, &scratch);
    if (plan->weighs_start)
        return log_density;
    tv_arrays()->blend(1, second, -1, first, 0, second, cloud->padded);
    return log_density + tv_cloud_reweigh(cloud, second);
}

static bool suits(const tv_model *model) {
    return tv_has_hidden_state(model) && !tv_prices_options(model);
}

const tv_method tv_apf = {"apf", &tv_particle_form, true, suits, update};
