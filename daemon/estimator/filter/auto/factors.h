/* The linear part of the model. Returns depend only on the sum of the factors, so particles draw
 * the sum, and what they learn of it is shared out among the factors by their covariance. */
#pragma once

enum { TV_FAST, TV_MEDIUM, TV_SLOW, TV_LEVEL, TV_FACTORS, TV_REVERTING = TV_LEVEL };

/* Volatility looks alike at every scale, with as much going on between a minute and ten as between
 * a day and ten. So the factors' lives are counted in the feed's usual gaps, and the same ladder
 * serves ticks and daily closes. */
static const double tv_life_gaps[TV_REVERTING] = {3, 20, 300};
#define TV_LIVES_MAX 20.0 /* after so many, nothing of a factor is left */

/* What a gap does to each factor. */
typedef struct {
    double keep[TV_FACTORS];
    double variance[TV_FACTORS]; /* of its shock */
} tv_factor_move;

/* The exact move over `gaps` usual gaps, given each reverting factor's standard deviation. */
tv_factor_move tv_factors_move(const double sd[TV_REVERTING], double gaps);

/* A loop over the factors, unrolled so that a matrix stays in registers. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name being declared. */
#define TV_EACH_FACTOR(k) _Pragma("GCC unroll 4") for (int k = 0; k < TV_FACTORS; k++)

/* Symmetric. */
typedef struct {
    double of[TV_FACTORS][TV_FACTORS];
} tv_factor_covariance;

/* What `move` keeps of a covariance, before any new variance. */
static inline void tv_factors_decay(const tv_factor_covariance *covariance,
                                    const tv_factor_move *move,
                                    double kept[TV_FACTORS][TV_FACTORS]) {
    TV_EACH_FACTOR (a)
        TV_EACH_FACTOR (b)
            if (b <= a)
                kept[a][b] = kept[b][a] = covariance->of[a][b] * (move->keep[a] * move->keep[b]);
}

/* The stationary law, with the level known. */
tv_factor_covariance tv_factors_at_rest(const double sd[TV_REVERTING]);

/* Makes the move, then observes the sum with an error of variance `error`. `gain` is each factor's
 * share of the surprise, whose variance is returned. */
double tv_factors_observe(tv_factor_covariance *covariance, const tv_factor_move *move,
                          double error, double gain[TV_FACTORS]);
