/* Sampling importance resampling: with the model's own move as the proposal in `sir`, and with
 * that move given the return in `optimal`, the importance function of Aihara, Bagchi and Saha.
 *
 * Resampling waits for the next update, so that an estimate has all the weighted particles. */
#include "daemon/estimator/filter/method/particles.h"

static double update(tv_run *run, const tv_plan *plan, bool guided) {
    tv_scratch scratch;
    tv_particles_renew(run, &scratch, NULL);
    tv_particles_lead(run, plan, &scratch);
    const float *normals = tv_particles_draw(run, &scratch);
    return tv_cloud_reweigh(&run->cloud,
                            tv_particles_advance(run, plan, normals, guided, &scratch));
}

static double update_blind(tv_run *run, const tv_plan *plan) {
    return update(run, plan, false);
}

static double update_guided(tv_run *run, const tv_plan *plan) {
    return update(run, plan, true);
}

static bool suits_all(const tv_model *model) {
    (void)model;
    return true;
}

const tv_method tv_sir = {"sir", &tv_particle_form, true, suits_all, update_blind};
const tv_method tv_optimal = {"optimal", &tv_particle_form, true, tv_model_has_leverage,
                              update_guided};
