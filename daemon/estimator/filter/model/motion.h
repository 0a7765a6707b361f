/* For each model's kernel, which only has to turn parameters and a gap into a motion. */
#pragma once

#include "daemon/estimator/filter/model/step.h"
#include "daemon/estimator/filter/vector/functions.h"

typedef struct {
    tv_vec base, pull, spread, slope, rho;
} tv_lane_motion;

TV_INLINE tv_vec tv_step_param(const tv_step *step, size_t slot, size_t i) {
    return step->learned[slot] ? tv_vec_load(step->learned[slot] + i)
                               : tv_splat(step->params[slot]);
}

/* The correlation of a reverting state's move with the return over the same gap: a little under
 * rho, as the move has forgotten part of the early shocks. `pull` is 1 - exp(-rate_dt). */
TV_INLINE tv_vec tv_faded_rho(const tv_step *step, size_t i, tv_vec rate_dt, tv_vec pull) {
    if (step->coupling == 0)
        return tv_splat(0);
    const tv_vec kept = 2.0f * pull / ((2.0f - pull) * tv_max(rate_dt, tv_splat(1e-15)));
    return tv_step_param(step, TV_RHO, i) * tv_sqrt(tv_min(kept, tv_splat(1)));
}

/* Defines the kernel `name` from `tv_lane_motion motion_at(const tv_step *, size_t particle)`. */
#define TV_DEFINE_MOTION(name, motion_at)                                                          \
    static void name##_fill(const tv_step *step, size_t first, size_t count, tv_motion *out) {     \
        for (size_t i = 0; i < count; i += TV_LANES) {                                             \
            const tv_lane_motion motion = motion_at(step, first + i);                              \
            tv_vec_store(out->base + i, motion.base);                                              \
            tv_vec_store(out->pull + i, motion.pull);                                              \
            tv_vec_store(out->spread + i, motion.spread);                                          \
            tv_vec_store(out->slope + i, motion.slope);                                            \
            tv_vec_store(out->rho + i, motion.rho * step->coupling);                               \
        }                                                                                          \
    }                                                                                              \
    const tv_motion_kernel TV_KERNEL(name) = {name##_fill}
