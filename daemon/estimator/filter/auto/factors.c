#include "daemon/estimator/filter/auto/factors.h"

#include "proto/base/bounds.h"

#include <math.h>

/* The level wanders for ever, by this variance a gap, so the filter never stops adapting. */
#define LEVEL_VARIANCE 6e-05
#define LEVEL_VARIANCE_MAX 1.0

tv_factor_move tv_factors_move(const double sd[TV_REVERTING], double gaps) {
    tv_factor_move move;
    for (int k = 0; k < TV_REVERTING; k++) {
        const double lives = gaps / tv_life_gaps[k];
        move.keep[k] = lives < TV_LIVES_MAX ? exp(-lives) : 0;
        move.variance[k] = sd[k] * sd[k] * (1 - move.keep[k] * move.keep[k]);
    }
    move.keep[TV_LEVEL] = 1;
    move.variance[TV_LEVEL] = tv_lesser(LEVEL_VARIANCE * gaps, LEVEL_VARIANCE_MAX);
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
    double p[TV_FACTORS][TV_FACTORS], with_sum[TV_FACTORS] = {0}, surprise = error;
    tv_factors_decay(covariance, move, p);
    TV_EACH_FACTOR (a) {
        p[a][a] += move->variance[a];
        TV_EACH_FACTOR (b)
            with_sum[a] += p[a][b];
        surprise += with_sum[a];
    }
    /* Over a vanishing gap there is only rounding to share out. */
    const double inverse = surprise > 1e-12 ? 1 / surprise : 0;
    TV_EACH_FACTOR (a) {
        gain[a] = with_sum[a] * inverse;
        TV_EACH_FACTOR (b)
            if (b <= a)
                covariance->of[a][b] = covariance->of[b][a] =
                    p[a][b] - with_sum[a] * with_sum[b] * inverse;
    }
    return inverse > 0 ? surprise : 0;
}
