#include "daemon/estimator/filter/model/motion.h"

/* A normal step with the process's exact mean and variance. It is Euler's step when kappa dt is
 * small, and unlike Euler's it cannot overshoot when that is large. */
TV_INLINE tv_lane_motion motion_at(const tv_step *step, size_t i) {
    const tv_vec theta = tv_step_param(step, 1, i), xi = tv_step_param(step, 2, i);
    const tv_vec reach = tv_max(tv_step_param(step, 0, i) * step->dt, tv_splat(1e-15));
    const tv_vec pull = tv_decay(reach);
    const tv_vec shaken = tv_clamp(xi * xi * step->dt * (pull / reach), 1e-12, 1e12);
    return (tv_lane_motion){
        .base = pull * theta,
        .pull = pull,
        .spread = 0.5f * shaken * pull * theta,
        .slope = shaken * (1.0f - pull),
        .rho = tv_faded_rho(step, i, reach, pull),
    };
}

TV_DEFINE_MOTION(tv_heston_motion, motion_at);
