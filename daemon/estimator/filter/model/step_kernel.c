/* The loops over particles that every model shares. Each is short and does one thing, which lets
 * the CPU overlap many iterations; the arrays stay in its first cache from one loop to the next. */
#include "daemon/estimator/filter/model/motion.h"

/* No return moves the state by more than this many of its standard deviations. */
#define SHOCK_MAX 10.0
#define MISS_MAX 1e9

/* The papers' log-variance model needs no logarithm and no division. */
static void score_bare(const tv_step *step, const float *x, float *log_density, size_t padded) {
    const float miss = step->z - step->params[TV_DRIFT] * step->root_effective_dt;
    const float factor = fabsf(miss) < 1e-10f ? 0 : -0.5f * miss * miss;
    for (size_t i = 0; i < padded; i += TV_LANES) {
        const tv_vec h = tv_vec_load(x + i);
        tv_vec_store(log_density + i, factor * tv_exp_within(-h) - 0.5f * h);
    }
}

TV_INLINE void score_each(const tv_step step, const float *x, float *log_density, float *shocks,
                          size_t padded, bool is_log, bool has_tails) {
    for (size_t i = 0; i < padded; i += TV_LANES) {
        const tv_vec v = is_log ? tv_exp_within(tv_vec_load(x + i)) : tv_vec_load(x + i);
        const tv_vec mean =
            tv_step_param(&step, TV_DRIFT, i) * step.root_effective_dt - step.ito * v;
        const tv_vec miss = tv_clamp(step.z - mean, -MISS_MAX, MISS_MAX), total = v + step.noise;
        const tv_vec squared = miss * miss / total;
        const tv_vec fit = has_tails
                               ? (step.tails + 1) * tv_log(1.0f + squared * (1 / (step.tails - 2)))
                               : squared;
        tv_vec_store(log_density + i, -0.5f * (tv_log(total) + fit));
        if (shocks) {
            /* Of a Student-t return, only the part that was probably normal drives the state. */
            const tv_vec scale =
                has_tails ? total * (step.tails - 2 + squared) * (1 / (step.tails + 1)) : total;
            tv_vec_store(shocks + i, tv_clamp(miss / tv_sqrt(scale), -SHOCK_MAX, SHOCK_MAX));
        }
    }
}

static void score(const tv_step *step, const float *x, float *log_density, float *shocks,
                  size_t padded) {
    const bool has_tails = step->tails > 0;
    if (shocks || has_tails || step->learned[TV_DRIFT])
        score_each(*step, x, log_density, shocks, padded, step->is_log, has_tails);
    else if (!step->is_log)
        score_each(*step, x, log_density, NULL, padded, false, false);
    else if (step->noise > 0 || step->ito > 0)
        score_each(*step, x, log_density, NULL, padded, true, false);
    else
        score_bare(step, x, log_density, padded);
}

/* The curve's variable at each state. */
static void place_on_curve(const tv_step *step, const tv_price_curve *curve, const float *x,
                           float *place, size_t padded) {
    tv_vec kept = {0};
    for (size_t i = 0; i < padded; i += TV_LANES) {
        if (i == 0 || step->learned[0]) {
            const tv_vec reach =
                tv_max(tv_step_param(step, 0, i) * curve->reverting_days, tv_splat(1e-15));
            kept = tv_decay(reach) / reach;
        }
        const tv_vec mean = tv_step_param(step, 1, i) * (1.0f - kept) + tv_vec_load(x + i) * kept;
        tv_vec_store(place + i, tv_sqrt(tv_abs(mean)) * curve->scale + curve->offset);
    }
}

static void score_price(const tv_step *step, const tv_price_curve *curve, const float *x,
                        float *log_density, size_t padded) {
    const tv_price_curve c = *curve;
    place_on_curve(step, curve, x, log_density, padded);
    tv_vec sharpness = {0}, log_noise = {0};
    for (size_t i = 0; i < padded; i += TV_LANES) {
        if (i == 0 || step->learned[TV_NOISE]) {
            sharpness = 1.0f / tv_step_param(step, TV_NOISE, i);
            log_noise = tv_log(tv_step_param(step, TV_NOISE, i));
        }
        const tv_vec place = tv_vec_load(log_density + i), t = tv_clamp(place, -1, 1);
        tv_vec next = {0}, after = {0};
#pragma GCC unroll 8
        for (size_t k = TV_CURVE_TERMS - 1; k > 0; k--) {
            const tv_vec sum = 2.0f * t * next + (c.terms[k] - after);
            after = next;
            next = sum;
        }
        /* Past the curve's ends, the price goes on at its mean slope. */
        const tv_vec error = t * next + (c.terms[0] - after + (place - t) * c.terms[1]);
        const tv_vec miss = tv_clamp(error * sharpness, -MISS_MAX, MISS_MAX);
        tv_vec_store(log_density + i, -0.5f * miss * miss - log_noise);
    }
}

/* Walks the particles in runs. With shared parameters there is one run, and one vector of motion
 * that a zero `mask` reads over and over. */
typedef struct {
    tv_motion motion;
    size_t first, end, mask;
} motion_run;

static bool next_run(const tv_step *step, motion_run *run, size_t padded) {
    if (run->end == padded)
        return false;
    const bool shared = !step->learned[0];
    run->first = run->end;
    run->end = shared || padded - run->first < TV_MOTION_RUN ? padded : run->first + TV_MOTION_RUN;
    run->mask = shared ? 0 : TV_MOTION_RUN - 1;
    step->motion[TV_THIS_LEVEL]->fill(step, run->first, shared ? TV_LANES : run->end - run->first,
                                      &run->motion);
    return true;
}

typedef struct {
    tv_vec shift, sd;
} move_law;

/* Reflection raises a move's mean, which would multiply the long-run variance where the Feller
 * condition fails. So a move that can reach zero is scaled down by as much. The polynomial fits
 * E|t + e| - t, for t = mean / sd, to within 0.0002. */
TV_INLINE move_law keep_mean(move_law law, tv_vec x) {
    const tv_vec mean = tv_max(x + law.shift, tv_splat(TV_STATE_MIN));
    const tv_vec near = tv_max(1.0f - mean / (3.6f * law.sd), tv_splat(0)), w = near * near;
    const tv_vec raised = law.sd * w * (0.02425f + w * (0.10958f + w * (1.10617f - w * 0.44227f)));
    const tv_vec scale = mean / (mean + raised);
    return (move_law){law.shift - raised * scale, law.sd * scale};
}

TV_INLINE move_law law_at(const tv_motion *motion, size_t m, tv_vec x, bool has_root_noise,
                          const float *shocks, size_t i) {
    move_law law = {tv_vec_load(motion->base + m) - tv_vec_load(motion->pull + m) * x,
                    tv_vec_load(motion->spread + m)};
    if (has_root_noise) {
        law.sd = tv_sqrt(law.sd + tv_vec_load(motion->slope + m) * x);
        law = keep_mean(law, x);
    }
    if (shocks) {
        const tv_vec rho = tv_vec_load(motion->rho + m);
        law.shift += law.sd * rho * tv_vec_load(shocks + i);
        law.sd *= tv_sqrt(1.0f - rho * rho);
    }
    return law;
}

TV_INLINE void move_each(const tv_step *step, float *x, const float *normals, const float *shocks,
                         size_t padded, bool is_log, bool has_root_noise) {
    motion_run run;
    for (run.end = 0; next_run(step, &run, padded);)
        for (size_t i = run.first, end = run.end, mask = run.mask; i < end; i += TV_LANES) {
            const tv_vec from = tv_vec_load(x + i);
            const move_law law = law_at(&run.motion, i & mask, from, has_root_noise, shocks, i);
            /* The small terms are summed first, or a short gap's pull would be rounded away. */
            const tv_vec to = from + (law.shift + law.sd * tv_vec_load(normals + i));
            tv_vec_store(x + i, is_log ? tv_clamp(to, -TV_LOG_STATE_MAX, TV_LOG_STATE_MAX)
                                       : tv_clamp(tv_abs(to), TV_STATE_MIN, TV_STATE_MAX));
        }
}

static void move(const tv_step *step, float *x, const float *normals, const float *shocks,
                 size_t padded) {
    if (shocks || step->has_root_noise)
        move_each(step, x, normals, shocks, padded, step->is_log, step->has_root_noise);
    else if (step->is_log)
        move_each(step, x, normals, NULL, padded, true, false);
    else
        move_each(step, x, normals, NULL, padded, false, false);
}

static void law(const tv_step *step, const float *x, const float *shocks, float *shift, float *sd,
                size_t padded) {
    motion_run run;
    for (run.end = 0; next_run(step, &run, padded);)
        for (size_t i = run.first; i < run.end; i += TV_LANES) {
            const move_law each = law_at(&run.motion, i & run.mask, tv_vec_load(x + i),
                                         step->has_root_noise, shocks, i);
            tv_vec_store(shift + i, each.shift);
            tv_vec_store(sd + i, each.sd);
        }
}

/* The ratio of a draw's density given the return to its density without. */
static void credit(const tv_step *step, const float *normals, const float *shocks,
                   float *log_density, size_t padded) {
    motion_run run;
    for (run.end = 0; next_run(step, &run, padded);)
        for (size_t i = run.first; i < run.end; i += TV_LANES) {
            const tv_vec rho = tv_vec_load(run.motion.rho + (i & run.mask)),
                         e = tv_vec_load(normals + i);
            const tv_vec left = 1.0f - rho * rho, miss = e - rho * tv_vec_load(shocks + i);
            const tv_vec ratio = 0.5f * (e * e - miss * miss / left - tv_log(left));
            tv_vec_store(log_density + i, tv_vec_load(log_density + i) + ratio);
        }
}

const tv_step_kernels TV_KERNEL(tv_step_loops) = {
    .score = score,
    .score_price = score_price,
    .move = move,
    .law = law,
    .credit = credit,
};
