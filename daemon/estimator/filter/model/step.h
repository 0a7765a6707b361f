/* One gap and the observation that ends it, as the kernels see them.
 *
 * Kernels work in floats, so all variances here are multiples of a unit that the filter chooses,
 * and returns are in the square root of it. The state is that variance or its logarithm. */
#pragma once

#include "daemon/estimator/filter/vector/cpu.h"

#include <stddef.h>

/* A model has up to three parameters of its own, then these. An option has noise for a rho. */
enum { TV_RHO = 3, TV_NOISE = 3, TV_DRIFT = 4, TV_SLOTS = 5 };

/* Where a state is held: far beyond any real one, and well inside what a float can square. */
#define TV_LOG_STATE_MAX 30.0
#define TV_STATE_MIN 1e-7
#define TV_STATE_MAX 1e7

enum { TV_MOTION_RUN = 256, TV_CURVE_TERMS = 8 };

/* Every model moves its state x by base - pull x + sd e, for a standard normal e that has the
 * correlation rho with the return. sd is `spread`, or sqrt(spread + slope x) for a model with root
 * noise. A variance that lands below zero is reflected. */
typedef struct {
    _Alignas(64) float base[TV_MOTION_RUN];
    float pull[TV_MOTION_RUN], spread[TV_MOTION_RUN], slope[TV_MOTION_RUN], rho[TV_MOTION_RUN];
} tv_motion;

/* An option's model price less the price seen, as a Chebyshev series in
 * scale sqrt(mean variance until expiry) + offset. */
typedef struct {
    float terms[TV_CURVE_TERMS];
    float scale, offset;
    float reverting_days; /* for how long that variance reverts to theta */
} tv_price_curve;

typedef struct tv_step tv_step;

/* Fills `count` elements of `out`, for the particles from `first` on. */
typedef struct {
    void (*fill)(const tv_step *step, size_t first, size_t count, tv_motion *out);
} tv_motion_kernel;

struct tv_step {
    const tv_motion_kernel *const *motion; /* by CPU level */
    bool is_log, has_root_noise;

    float params[TV_SLOTS];
    const float *learned[TV_SLOTS]; /* one value a particle, in place of `params`; or NULL */

    float dt;       /* days */
    float gaps;     /* dt in usual gaps */
    float coupling; /* how much of rho applies; 0 for a move that knows no return */

    /* The return is z, normal or Student-t with mean drift root_effective_dt - ito v and variance
     * v + noise, where v is the state's variance. */
    float z, root_effective_dt, ito, noise, tails;
};

/* Arrays have `padded` elements, which at the plain level may be any number. */
typedef struct {
    /* The return's log density at each state, less a constant. `shocks`, unless NULL, gets the
     * standardised returns that leverage needs. */
    void (*score)(const tv_step *step, const float *x, float *log_density, float *shocks,
                  size_t padded);
    /* The same for an option's price. */
    void (*score_price)(const tv_step *step, const tv_price_curve *curve, const float *x,
                        float *log_density, size_t padded);
    /* Moves each state with its normal draw, given the return's `shocks` unless they are NULL. */
    void (*move)(const tv_step *step, float *x, const float *normals, const float *shocks,
                 size_t padded);
    /* The mean and standard deviation of that move, before any reflection. */
    void (*law)(const tv_step *step, const float *x, const float *shocks, float *shift, float *sd,
                size_t padded);
    /* For moves drawn without regard to the return: adds how much likelier it makes each. */
    void (*credit)(const tv_step *step, const float *normals, const float *shocks,
                   float *log_density, size_t padded);
} tv_step_kernels;

TV_KERNEL_DECLARE(tv_step_kernels, tv_step_loops);

static inline const tv_step_kernels *tv_steps_at(tv_cpu level) {
    static const tv_step_kernels *const levels[TV_CPU_LEVELS] = TV_KERNEL_LEVELS(tv_step_loops);
    return levels[level];
}

static inline const tv_step_kernels *tv_step_loops(void) {
    return tv_steps_at(tv_cpu_level());
}
