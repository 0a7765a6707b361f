/* What a backfill does to an `auto` filter. */
#include "daemon/estimator/filter/auto/state.h"
#include "proto/base/bounds.h"

#include <math.h>

void tv_auto_scale(void *state, double ratio) {
    tv_auto_summary *s = &((tv_auto *)state)->summary;
    if (s->updates == 0)
        return;
    const double log_anchor =
        tv_within(s->log_anchor + log(ratio), -TV_AUTO_LOG_ANCHOR_MAX, TV_AUTO_LOG_ANCHOR_MAX);
    ratio = exp(log_anchor - s->log_anchor);
    s->log_anchor = log_anchor;
    s->var *= ratio;
    s->realised.recent.var *= ratio;
}

void tv_auto_merge(void *state, const void *past_state, bool is_alike) {
    tv_auto *filter = state;
    tv_auto_summary *s = &filter->summary;
    const tv_auto_summary *past = &((const tv_auto *)past_state)->summary;
    if (filter->learns)
        tv_learner_merge(&s->learner, &past->learner, s->updates);
    if (is_alike && s->updates > 0)
        tv_realised_merge(&s->realised, &past->realised, s->gap_days.mean);
}
