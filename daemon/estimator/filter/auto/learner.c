#include "daemon/estimator/filter/auto/learner.h"

#include "proto/base/bounds.h"

#include <math.h>

#define MEMORY 5000.0 /* updates: twenty years of closes, or a day of ticks */
#define STEP_MAX 0.25 /* so that no one return crosses a parameter's range */

/* The upper limits matter: bursts among ticks would raise the slower factors to sizes that suit the
 * next window and spoil the next five minutes. */
const tv_auto_param tv_auto_params[TV_AUTO_PARAMS] = {
    [TV_FAST] = {"fast", 0.35, 0.03, 1.0, 10},
    [TV_MEDIUM] = {"medium", 0.5, 0.03, 0.7, 10},
    [TV_SLOW] = {"slow", 0.35, 0.03, 0.6, 10},
    [TV_AUTO_LEVERAGE] = {"leverage", 0, -0.3, 0.3, 100},
    [TV_AUTO_TAILS] = {"tails", 0, 4, 100, 30}, /* starts at the `tails` setting */
};

static double newton_step(tv_learner *learner, int param, double slope, double information) {
    double *seen = &learner->information[param];
    *seen += information - *seen / MEMORY;
    return tv_within(slope / (tv_auto_params[param].prior + *seen), -STEP_MAX, STEP_MAX);
}

/* A start outside the limits is the user's, and may stay or come inward. */
static void move_to(tv_learner *learner, int param, double value) {
    const double old = learner->value[param];
    learner->value[param] = tv_within(value, tv_lesser(tv_auto_params[param].low, old),
                                      tv_greater(tv_auto_params[param].high, old));
}

/* The likelihood is nearer to quadratic in 1 / tails. */
static void learn_tails(tv_learner *learner, double score) {
    const double tails = learner->value[TV_AUTO_TAILS], slope = -score * tails * tails;
    const double step = newton_step(learner, TV_AUTO_TAILS, slope, slope * slope);
    move_to(learner, TV_AUTO_TAILS, 1 / tv_greater(1 / tails + step, 1e-3));
}

/* Carries the slope of the factors' covariance in factor `own`'s variance through one step, and
 * gives the slope of each factor's correction per unit of score. */
static inline void differentiate(tv_factor_covariance *slope, int own, const tv_factor_move *move,
                                 const double gain[TV_FACTORS], double correction[TV_FACTORS]) {
    double d[TV_FACTORS][TV_FACTORS], with_sum[TV_FACTORS] = {0}, total = 0;
    tv_factors_decay(slope, move, d);
    TV_EACH_FACTOR (a) {
        if (a == own)
            d[a][a] += 1 - move->keep[a] * move->keep[a];
        TV_EACH_FACTOR (b) {
            with_sum[a] += d[a][b];
            total += d[a][b];
        }
    }
    TV_EACH_FACTOR (a)
        correction[a] = with_sum[a] - gain[a] * total;
    TV_EACH_FACTOR (a)
        TV_EACH_FACTOR (b)
            if (b <= a)
                slope->of[a][b] = slope->of[b][a] =
                    d[a][b] +
                    (gain[a] * gain[b] * total - (gain[a] * with_sum[b] + gain[b] * with_sum[a]));
}

void tv_learner_update(tv_learner *learner, const tv_factor_move *move,
                       const tv_auto_scores *scores, bool take) {
    const double tails = learner->value[TV_AUTO_TAILS], score = scores->variance_score;
    const double n = scores->returns;
    const double fisher = 0.5 * n * (tails > 0 ? tails / (tails + n + 2) : 1); /* of log variance */
    double gain[TV_FACTORS];
    const double surprise = tv_factors_observe(&learner->uncertainty, move, 1 / fisher, gain);

#pragma GCC unroll 4
    for (int param = 0; param < TV_AUTO_TAILS; param++) {
        double *sensitivity = learner->sensitivity[param], total = 0;
        TV_EACH_FACTOR (k) {
            sensitivity[k] *= move->keep[k];
            total += sensitivity[k];
        }
        const bool is_leverage = param == TV_AUTO_LEVERAGE;
        double correction[TV_FACTORS] = {0};
        if (!is_leverage)
            differentiate(&learner->uncertainty_slope[param], param, move, gain, correction);
        TV_EACH_FACTOR (k)
            sensitivity[k] = (fabs(total) > 1e-30 ? sensitivity[k] - gain[k] * total : 0) +
                             correction[k] * score;
        if (is_leverage)
            sensitivity[TV_MEDIUM] += scores->push;
        if (!take)
            continue;
        const double old = learner->value[param];
        const double step = newton_step(learner, param, score * total, total * total / surprise);
        move_to(learner, param, is_leverage ? old + step : sqrt(tv_greater(old * old + step, 0)));
    }
    if (take && tails > 0)
        learn_tails(learner, scores->tails_score);
}

double tv_learner_error(const tv_learner *learner, int factor) {
    return 1 / sqrt(tv_auto_params[factor].prior + learner->information[factor]);
}

/* The past would have taken the place of the prior, and faded since. */
void tv_learner_merge(tv_learner *learner, const tv_learner *past, double updates) {
    const double keep = exp(-updates / MEMORY);
    for (int param = 0; param < TV_AUTO_PARAMS; param++) {
        const double earlier = keep * past->information[param], own = learner->information[param];
        if (earlier > 0)
            learner->value[param] +=
                (past->value[param] - learner->value[param]) * earlier / (earlier + own);
        learner->information[param] += earlier;
    }
}
