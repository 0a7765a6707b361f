#include "daemon/estimator/filter/model/motion.h"

/* Exact over any gap. */
TV_INLINE tv_lane_motion motion_at(const tv_step *step, size_t i) {
    const tv_vec mu = tv_step_param(step, 0, i), xi = tv_step_param(step, 2, i);
    const tv_vec reach = tv_max(tv_step_param(step, 1, i) * step->dt, tv_splat(1e-15));
    const tv_vec pull = tv_decay(reach);
    return (tv_lane_motion){
        .base = pull * mu,
        .pull = pull,
        .spread = xi * tv_sqrt(pull * (1.0f - 0.5f * pull) / reach * step->dt),
        .rho = tv_faded_rho(step, i, reach, pull),
    };
}

TV_DEFINE_MOTION(tv_logsv_motion, motion_at);
