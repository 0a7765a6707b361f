/* A gap of s usual gaps counts as s steps that each saw this squared return per day. */
#include "daemon/estimator/filter/model/motion.h"

/* The squared return with the noise's share taken out, as if the variance were at its unit. */
TV_INLINE float squared_return(const tv_step *step) {
    return step->z * step->z / (1 + step->noise);
}

TV_INLINE tv_vec pull_of(const tv_step *step, tv_vec memory) {
    return tv_decay(-step->gaps * tv_log(memory));
}

TV_INLINE tv_lane_motion garch_at(const tv_step *step, size_t i) {
    const tv_vec omega = tv_step_param(step, 0, i), alpha = tv_step_param(step, 1, i);
    const tv_vec beta = tv_step_param(step, 2, i), pull = pull_of(step, beta);
    return (tv_lane_motion){.base = pull * (omega + alpha * squared_return(step)) / (1.0f - beta),
                            .pull = pull};
}

TV_INLINE tv_lane_motion ewma_at(const tv_step *step, size_t i) {
    const tv_vec pull = pull_of(step, tv_step_param(step, 0, i));
    return (tv_lane_motion){.base = pull * squared_return(step), .pull = pull};
}

TV_DEFINE_MOTION(tv_garch_motion, garch_at);
TV_DEFINE_MOTION(tv_ewma_motion, ewma_at);
