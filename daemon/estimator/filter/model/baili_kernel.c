#include "daemon/estimator/filter/model/motion.h"

/* Exact over any gap: reflecting the process at zero is the same as taking its absolute value. */
TV_INLINE tv_lane_motion motion_at(const tv_step *step, size_t i) {
    const tv_vec alpha = tv_step_param(step, 0, i), d = tv_step_param(step, 1, i);
    const tv_vec pull = tv_decay(alpha * step->dt);
    return (tv_lane_motion){.pull = pull, .spread = tv_sqrt(d * pull * (2.0f - pull))};
}

TV_DEFINE_MOTION(tv_baili_motion, motion_at);
