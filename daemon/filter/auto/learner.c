#include "daemon/filter/auto/learner.h"

#include "proto/base/bounds.h"

#include <math.h>

#define MEMORY 5000.0
#define STEP_MAX 0.25

/* The upper limits matter: bursts among ticks would raise the slower factors to sizes that suit the
 * next window and spoil the next five minutes. */
const tv_auto_param tv_auto_params[TV_AUTO_PARAMS] = {
    [TV_FAST] = {"fast", 0.35, 0.03, 1.0, 10},
    [TV_MEDIUM] = {"medium", 0.3, 0.03, 0.45, 10},
    [TV_SLOW] = {"slow", 0.35, 0.03, 0.6, 10},
    [TV_AUTO_LEVERAGE] = {"leverage", 0, -0.3, 0.3, 100},
    [TV_AUTO_TAILS] = {"tails", 6, 3.5, 50, 30},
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

void tv_learner_update(tv_learner *learner, const tv_factor_move *move, const tv_lesson *lesson,
                       bool take) {
    const double tails = learner->value[TV_AUTO_TAILS], score = lesson->variance_score;
    const double fisher = tails > 0 ? 0.5 * tails / (tails + 3) : 0.5; /* of log variance */
    double gain[TV_FACTORS];
    tv_factors_observe(&learner->uncertainty, move, 1 / fisher, gain);

    for (int param = 0; param < TV_AUTO_TAILS; param++) {
        double *sensitivity = learner->sensitivity[param], total = 0;
        for (int k = 0; k < TV_FACTORS; k++) {
            sensitivity[k] *= move->keep[k];
            total += sensitivity[k];
        }
        for (int k = 0; k < TV_FACTORS; k++)
            sensitivity[k] = fabs(total) > 1e-30 ? sensitivity[k] - gain[k] * total : 0;
        const bool is_leverage = param == TV_AUTO_LEVERAGE;
        if (is_leverage)
            sensitivity[TV_MEDIUM] += lesson->push;
        else
            sensitivity[param] += gain[param] * score / fisher; /* its own correction, per log sd */
        if (!take)
            continue;
        const double step = newton_step(learner, param, score * total, fisher * total * total);
        move_to(learner, param,
                is_leverage ? learner->value[param] + step : learner->value[param] * (1 + step));
    }
    if (take && tails > 0)
        learn_tails(learner, lesson->tails_score);
}
