#include "daemon/estimator/filter/auto/step.h"
#include "daemon/estimator/filter/vector/functions.h"

#define LOG_VARIANCE_MAX 24.0  /* keeps products of variances within a float */
#define LOG_WEIGHT_MIN (-40.0) /* and their products with weights out of the denormals */

typedef struct {
    _Alignas(64) float x[TV_AUTO_BATCH], jump[TV_AUTO_BATCH], variance[TV_AUTO_BATCH];
    float log_total[TV_AUTO_BATCH], fit[TV_AUTO_BATCH], weight[TV_AUTO_BATCH];
} workspace;

TV_INLINE void place(const tv_auto_step *step, const tv_auto_lattice *lattice, size_t count,
                     workspace *work) {
    static const float first[TV_AUTO_RUN] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    tv_vec index = tv_vec_load(first);
    for (size_t i = 0; i < count; i += TV_LANES, index += (float)TV_LANES) {
        const tv_vec x = lattice->first_x + index * lattice->step_x;
        const tv_vec turns = lattice->phase + index * (float)TV_GOLDEN_RATIO;
        const tv_vec round = 2.0F * (turns - tv_from_ints(__builtin_convertvector(turns, tv_ints)));
        /* Up and down again, since a lattice is most exact for what is periodic. */
        const tv_vec jump = lattice->jump_max * tv_min(round, 2.0F - round);
        const tv_vec log_variance =
            tv_clamp(step->mean + step->sd * x + jump, -LOG_VARIANCE_MAX, LOG_VARIANCE_MAX);
        const tv_vec v = tv_exp_within(log_variance);
        tv_vec_store(work->x + i, x);
        tv_vec_store(work->jump + i, jump);
        tv_vec_store(work->variance + i, v);
        tv_vec_store(work->log_total + i, step->noise > 0 ? tv_log(v + step->noise) : log_variance);
    }
}

/* Weighs by `returns` returns that are jointly Student-t, and gives the shift. `fit` keeps the
 * costly part of each density. */
TV_INLINE double fill_weights(const tv_auto_step *step, float square, float returns, size_t count,
                              workspace *work) {
    const bool has_tails = step->tails > 0;
    const float scaled = has_tails ? square / (step->tails - 2) : square;
    const float power = has_tails ? 0.5F * (step->tails + returns) : 0.5F;
    tv_vec largest = tv_splat(-1e38);
    for (size_t i = 0; i < count; i += TV_LANES) {
        const tv_vec ratio = scaled / (tv_vec_load(work->variance + i) + step->noise);
        const tv_vec fit = has_tails ? tv_log(1.0F + ratio) : ratio;
        tv_vec_store(work->fit + i, fit);
        tv_vec_store(work->weight + i, -0.5F * tv_vec_load(work->x + i) * tv_vec_load(work->x + i) -
                                           0.5F * returns * tv_vec_load(work->log_total + i) -
                                           power * fit);
        largest = tv_max(largest, tv_vec_load(work->weight + i));
    }
    const float shift = (float)tv_max_lanes(largest);
    for (size_t i = 0; i < count; i += TV_LANES)
        tv_vec_store(work->weight + i, tv_exp_within(tv_max(tv_vec_load(work->weight + i) - shift,
                                                            tv_splat(LOG_WEIGHT_MIN))));
    return shift;
}

/* A return's pull on log variance. */
TV_INLINE tv_vec pull_of(const tv_auto_step *step, float square, float returns, tv_vec total) {
    const float stretch = step->tails > 0 ? (step->tails + returns) / (step->tails - 2) : 1;
    return square * stretch / (total + (step->tails > 0 ? square / (step->tails - 2) : 0));
}

TV_INLINE void sum_return(const tv_auto_step *step, const workspace *work, size_t count,
                          tv_auto_sums *sums) {
    const float inverse = step->tails > 0 ? 1 / (step->tails - 2) : 0;
    tv_vec total = {0}, score = {0};
    for (size_t i = 0; i < count; i += TV_LANES) {
        const tv_vec w = tv_vec_load(work->weight + i);
        const tv_vec pull =
            pull_of(step, step->square, 1, tv_vec_load(work->variance + i) + step->noise);
        total += w;
        score += w * (pull * inverse - tv_vec_load(work->fit + i));
    }
    sums->of_return[TV_SUM_RETURN] = tv_sum_lanes(total);
    sums->of_return[TV_SUM_TAILS_SCORE] = step->tails > 0 ? 0.5 * tv_sum_lanes(score) : 0;
}

TV_INLINE void sum_bar(const tv_auto_step *step, const workspace *work, size_t count,
                       tv_auto_sums *sums) {
    tv_vec of[TV_BAR_SUMS] = {0};
    for (size_t i = 0; i < count; i += TV_LANES) {
        const tv_vec w = tv_vec_load(work->weight + i), v = tv_vec_load(work->variance + i);
        const tv_vec x = tv_vec_load(work->x + i), jump = tv_vec_load(work->jump + i);
        const tv_vec total = v + step->noise, wv = w * v;
        of[TV_SUM_WEIGHT] += w;
        of[TV_SUM_X] += w * x;
        of[TV_SUM_JUMP] += w * jump;
        of[TV_SUM_X_X] += w * x * x;
        of[TV_SUM_X_JUMP] += w * x * jump;
        of[TV_SUM_JUMP_JUMP] += w * jump * jump;
        of[TV_SUM_VARIANCE] += wv;
        of[TV_SUM_VARIANCE_X] += wv * x;
        of[TV_SUM_VARIANCE_JUMP] += wv * jump;
        of[TV_SUM_VARIANCE_SCORE] +=
            wv / total * (pull_of(step, step->bar_square, step->returns, total) - step->returns);
    }
#pragma GCC unroll 10
    for (int k = 0; k < TV_BAR_SUMS; k++)
        sums->of_bar[k] = tv_sum_lanes(of[k]);
}

static void weigh(const tv_auto_step *given, const tv_auto_lattice *lattice, size_t count,
                  tv_auto_sums *sums) {
    const tv_auto_step step = *given;
    workspace work;
    place(&step, lattice, count, &work);
    sums->return_shift = sums->bar_shift = fill_weights(&step, step.square, 1, count, &work);
    sum_return(&step, &work, count, sums);
    if (step.returns > 1)
        sums->bar_shift = fill_weights(&step, step.bar_square, step.returns, count, &work);
    sum_bar(&step, &work, count, sums);
}

/* Factors revert, and new shocks add half their variance. Exact to first order in how far the
 * factors decay. */
static void grow(const tv_auto_origin *from, const float *gaps, float *growth) {
    for (size_t i = 0; i < TV_GROWTH_POINTS; i += TV_LANES) {
        tv_vec exponent = {0};
#pragma GCC unroll 3
        for (int k = 0; k < TV_REVERTING; k++) {
            const tv_vec keep = tv_exp_within(-tv_min(
                tv_vec_load(gaps + i) * (float)(1 / tv_life_gaps[k]), tv_splat(TV_LIVES_MAX)));
            exponent += (keep - 1) * from->mean[k] + (1 - keep * keep) * (from->variance[k] / 2);
        }
        tv_vec_store(growth + i, tv_exp(exponent));
    }
}

const tv_auto_kernels TV_KERNEL(tv_auto_loops) = {weigh, grow};
