#include "daemon/estimator/filter/model/motion.h"

/* Exact over any gap. */
TV_INLINE tv_lane_motion motion_at(const tv_step *step, size_t i) {
    const tv_vec mu = tv_step_param(step, 0, i), xi = tv_step_param(step, 1, i);
    return (tv_lane_motion){
        .base = (mu - 0.5f * xi * xi) * step->dt,
        .spread = xi * sqrtf(step->dt),
        .rho = tv_step_param(step, TV_RHO, i),
    };
}

TV_DEFINE_MOTION(tv_hull_white_motion, motion_at);
