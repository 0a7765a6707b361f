#include "daemon/estimator/filter/auto/factors.h"

#include <math.h>

/* Volatility looks alike at every scale, with as much going on between a minute and ten as between
 * a day and ten. So the factors' lives are counted in the feed's usual gaps, and the same ladder
 * serves ticks and daily closes. */
static const double life_gaps[TV_REVERTING] = {3, 20, 300};

/* The level wanders for ever, by this variance a gap, so the filter never stops adapting. */
#define LEVEL_VARIANCE 6e-05
#define LEVEL_VARIANCE_MAX 1.0

tv_factor_move tv_factors_move(const double sd[TV_REVERTING], double gaps) {
    tv_factor_move move;
    for (int k = 0; k < TV_REVERTING; k++) {
        const double lives = gaps / life_gaps[k];
        move.keep[k] = lives < 20 ? exp(-lives) : 0;
        move.variance[k] = sd[k] * sd[k] * (1 - move.keep[k] * move.keep[k]);
    }
    move.keep[TV_LEVEL] = 1;
    move.variance[TV_LEVEL] = fmin(LEVEL_VARIANCE * gaps, LEVEL_VARIANCE_MAX);
    return move;
}

tv_factor_covariance tv_factors_at_rest(const double sd[TV_REVERTING]) {
    tv_factor_covariance covariance = {0};
    for (int k = 0; k < TV_REVERTING; k++)
        covariance.of[k][k] = sd[k] * sd[k];
    return covariance;
}

double tv_factors_observe(tv_factor_covariance *covariance, const tv_factor_move *move,
                          double error, double gain[TV_FACTORS]) {
    double(*p)[TV_FACTORS] = covariance->of;
    double with_sum[TV_FACTORS] = {0}, surprise = error;
    for (int a = 0; a < TV_FACTORS; a++) {
        for (int b = 0; b < TV_FACTORS; b++) {
            p[a][b] = p[a][b] * (move->keep[a] * move->keep[b]) + (a == b ? move->variance[a] : 0);
            with_sum[a] += p[a][b];
        }
        surprise += with_sum[a];
    }
    /* Over a vanishing gap there is only rounding to share out. */
    const double inverse = surprise > 1e-12 ? 1 / surprise : 0;
    for (int a = 0; a < TV_FACTORS; a++) {
        gain[a] = with_sum[a] * inverse;
        for (int b = 0; b < TV_FACTORS; b++)
            p[a][b] -= with_sum[a] * with_sum[b] * inverse;
    }
    return inverse > 0 ? surprise : 0;
}
