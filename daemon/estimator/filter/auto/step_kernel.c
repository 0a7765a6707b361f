#include "daemon/estimator/filter/auto/step.h"
#include "daemon/estimator/filter/vector/functions.h"
#include "proto/base/bounds.h"

#define LOG_VARIANCE_MAX 24.0 /* keeps products of variances within a float */

static double move(const tv_cloud *cloud, const tv_auto_step *given, const float *shocks,
                   float *variance) {
    const tv_auto_step step = *given;
    const float *weights = cloud->weights;
    float *column[TV_FACTORS];
    memcpy(column, cloud->column, sizeof column);
    tv_vec sum = {0};
    for (size_t i = 0, padded = cloud->padded; i < padded; i += TV_LANES) {
        const tv_vec shock = tv_vec_load(shocks + i);
        tv_vec total = {0};
#pragma GCC unroll 4
        for (int k = 0; k < TV_FACTORS; k++) {
            const tv_vec factor = tv_clamp(step.keep[k] * tv_vec_load(column[k] + i) +
                                               (step.spread[k] * shock + step.shift[k]),
                                           -TV_FACTOR_MAX, TV_FACTOR_MAX);
            tv_vec_store(column[k] + i, factor);
            total += factor;
        }
        tv_vec_store(variance + i, tv_clamp(total, -LOG_VARIANCE_MAX, LOG_VARIANCE_MAX));
    }
    /* Two short loops keep more work in flight than one long one. */
    for (size_t i = 0, padded = cloud->padded; i < padded; i += TV_LANES) {
        const tv_vec v = tv_exp_within(tv_vec_load(variance + i));
        tv_vec_store(variance + i, v);
        sum += v * tv_vec_load(weights + i);
    }
    return tv_sum_lanes(sum);
}

static void score(const tv_auto_step *given, const float *variance, float *fit, float *log_density,
                  size_t padded) {
    const tv_auto_step step = *given;
    const bool has_tails = step.tails > 0;
    const float square = has_tails ? step.square / (step.tails - 2) : step.square;
    const float power = has_tails ? 0.5F * (step.tails + step.returns) : 0.5F;
    for (size_t i = 0; i < padded; i += TV_LANES) {
        const tv_vec ratio = square / (tv_vec_load(variance + i) + step.noise);
        tv_vec_store(fit + i, has_tails ? tv_log(1.0F + ratio) : ratio);
    }
    for (size_t i = 0; i < padded; i += TV_LANES)
        tv_vec_store(log_density + i,
                     -0.5F * step.returns * tv_log(tv_vec_load(variance + i) + step.noise) -
                         power * tv_vec_load(fit + i));
}

static tv_auto_sums sum(const tv_cloud *cloud, const tv_auto_step *given, const float *variance,
                        const float *fit) {
    const tv_auto_step step = *given;
    /* A return's pull on log variance is square x stretch / (total + square x damping). */
    const float stretch = step.tails > 0 ? (step.tails + step.returns) / (step.tails - 2) : 1;
    const float damped = step.tails > 0 ? step.square / (step.tails - 2) : 0;
    tv_vec mean = {0}, slope = {0}, pulls = {0}, fits = {0}, tilted[TV_FACTORS] = {0};
    for (size_t i = 0; i < cloud->padded; i += TV_LANES) {
        const tv_vec w = tv_vec_load(cloud->weights + i), v = tv_vec_load(variance + i);
        const tv_vec total = v + step.noise, pull = step.square * stretch / (total + damped);
        const tv_vec wv = w * v;
        mean += wv;
        slope += wv / total * (pull - step.returns);
        pulls += w * pull;
        fits += w * tv_vec_load(fit + i);
#pragma GCC unroll 4
        for (int k = 0; k < TV_FACTORS; k++)
            tilted[k] += wv * tv_vec_load(cloud->column[k] + i);
    }
    tv_auto_sums sums = {.variance = tv_sum_lanes(mean),
                         .variance_score = 0.5 * tv_sum_lanes(slope)};
    if (step.tails > 0)
        sums.tails_score = 0.5 * (tv_sum_lanes(pulls) / (step.tails - 2) - tv_sum_lanes(fits));
    for (int k = 0; k < TV_FACTORS; k++)
        sums.tilted[k] = tv_sum_lanes(tilted[k]);
    return sums;
}

static tv_spread add_factors(const tv_cloud *cloud, float centre, float *log_variance) {
    const float *weights = cloud->weights;
    const float *column[TV_FACTORS];
    memcpy(column, cloud->column, sizeof column);
    tv_vec first = {0}, second = {0};
    for (size_t i = 0, padded = cloud->padded; i < padded; i += TV_LANES) {
        const tv_vec total =
            (tv_vec_load(column[TV_FAST] + i) + tv_vec_load(column[TV_MEDIUM] + i)) +
            (tv_vec_load(column[TV_SLOW] + i) + tv_vec_load(column[TV_LEVEL] + i));
        const tv_vec weighted = tv_vec_load(weights + i) * (total - centre);
        tv_vec_store(log_variance + i, total);
        first += weighted;
        second += weighted * (total - centre);
    }
    const double offset = tv_sum_lanes(first) / cloud->total;
    return (tv_spread){centre + offset,
                       tv_greater(tv_sum_lanes(second) / cloud->total - offset * offset, 0)};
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

const tv_auto_kernels TV_KERNEL(tv_auto_loops) = {move, score, sum, add_factors, grow};
