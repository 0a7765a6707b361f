/* What a backfill does to an `auto` filter. */
#include "daemon/estimator/filter/auto/state.h"
#include "daemon/estimator/filter/auto/step.h"
#include "proto/base/bounds.h"

#include <math.h>

/* In log variance. A past that is further off than this is of another regime, and says no more. */
#define LEVEL_DISTANCE_MAX 2.0

void tv_auto_scale(void *state, double ratio) {
    tv_auto_summary *s = &((tv_auto *)state)->summary;
    if (s->updates == 0)
        return;
    const double log_anchor =
        tv_within(s->log_anchor + log(ratio), -TV_AUTO_LOG_ANCHOR_MAX, TV_AUTO_LOG_ANCHOR_MAX);
    ratio = exp(log_anchor - s->log_anchor);
    s->log_usual = tv_within(s->log_usual + log_anchor - s->log_anchor, -TV_AUTO_LOG_ANCHOR_MAX,
                             TV_AUTO_LOG_ANCHOR_MAX);
    s->log_anchor = log_anchor;
    s->var *= ratio;
}

static double log_level(const tv_auto_summary *s) {
    return s->log_anchor + s->tilted[TV_LEVEL];
}

/* A short sample cannot tell a high level from a spell of high volatility that will pass. The
 * past's level, as far as it may have wandered since, is one more observation of that factor, and
 * moves the others through their covariance with it. */
static void observe_level(tv_auto *filter, const tv_auto_summary *past) {
    tv_auto_summary *s = &filter->summary;
    const tv_factor_covariance before = s->learner.uncertainty;
    const double surprise = before.of[TV_LEVEL][TV_LEVEL] +
                            past->learner.uncertainty.of[TV_LEVEL][TV_LEVEL] +
                            tv_factors_move(s->learner.value, s->updates).variance[TV_LEVEL];
    const double distance =
        tv_within(log_level(past) - log_level(s), -LEVEL_DISTANCE_MAX, LEVEL_DISTANCE_MAX);
    double total = 0;
    for (int k = 0; k < TV_FACTORS && surprise > 0; k++) {
        const double gain = tv_within(before.of[k][TV_LEVEL] / surprise, -1, 1),
                     shift = gain * distance;
        tv_mixture_shift(&s->mixture, k, shift);
        s->tilted[k] = tv_within(s->tilted[k] + shift, -TV_FACTOR_MAX, TV_FACTOR_MAX);
        total += shift;
        for (int other = 0; other < TV_FACTORS; other++)
            s->learner.uncertainty.of[k][other] -= gain * before.of[other][TV_LEVEL];
    }
    s->var *= exp(total);
}

void tv_auto_merge(void *state, const void *past_state, bool is_alike) {
    tv_auto *filter = state;
    tv_auto_summary *s = &filter->summary;
    const tv_auto_summary *past = &((const tv_auto *)past_state)->summary;
    if (filter->learns)
        tv_learner_merge(&s->learner, &past->learner, s->updates);
    if (!is_alike || s->updates == 0 || past->updates == 0)
        return;
    observe_level(filter, past);
}
