#include "daemon/estimator/filter/auto/realised.h"

#include "proto/base/bounds.h"

#include <math.h>

#define SPAN_DAYS (100.0 / 86400)
/* Memories, in spans or in usual gaps, whichever are the longer. */
#define RECENT_MEMORY 15.0
#define LONG_MEMORY 1000.0

/* The recent share rises from the first to the second as the span comes to hold many gaps. */
#define RECENT_SHARE_SPARSE 0.15
#define RECENT_SHARE_DENSE 0.6
#define LONG_RUN_SHARE 0.05
/* At gaps of minutes, a flat stretch is more often a want of trades than a calm that lasts. */
#define LONG_RUN_SHARE_THIN 0.15
#define THIN_GAP_DAYS (1.0 / 24)

#define VARIANCE_MAX 1e100

static void fade_in(tv_fading_variance *mean, double var, double dt_days, double memory_days) {
    mean->days = tv_lesser(mean->days, memory_days) + dt_days;
    mean->var += (var - mean->var) * (dt_days / mean->days);
    if (mean->var < 1e-200)
        mean->var = 0; /* short of the denormals */
}

void tv_realised_add(tv_realised *realised, double log_return, double effective_dt_days,
                     double dt_days, double usual_gap_days) {
    const double keep = dt_days < 20 * SPAN_DAYS ? exp(-dt_days / SPAN_DAYS) : 0;
    realised->sum = (fabs(realised->sum) > 1e-100 ? keep * realised->sum : 0) + log_return;
    realised->effective_dt_days = keep * keep * realised->effective_dt_days + effective_dt_days;
    const double var =
        tv_lesser(realised->sum * realised->sum / realised->effective_dt_days, VARIANCE_MAX);
    const double unit_days = tv_greater(SPAN_DAYS, usual_gap_days);
    fade_in(&realised->recent, var, dt_days, RECENT_MEMORY * unit_days);
    fade_in(&realised->long_run, var, dt_days, LONG_MEMORY * unit_days);
}

double tv_realised_blend(const tv_realised *realised, double var, double usual_gap_days) {
    if (realised->recent.days == 0)
        return var;
    const double density = SPAN_DAYS / (SPAN_DAYS + usual_gap_days);
    const double share = RECENT_SHARE_SPARSE + density * (RECENT_SHARE_DENSE - RECENT_SHARE_SPARSE);
    const double thinness = (1 - density) * THIN_GAP_DAYS / (THIN_GAP_DAYS + usual_gap_days);
    return var + share * (realised->recent.var - var) +
           (LONG_RUN_SHARE + thinness * LONG_RUN_SHARE_THIN) * (realised->long_run.var - var);
}

void tv_realised_merge(tv_realised *realised, const tv_realised *past, double usual_gap_days) {
    tv_fading_variance *mean = &realised->long_run;
    const double memory_days = LONG_MEMORY * tv_greater(SPAN_DAYS, usual_gap_days);
    const double days = tv_lesser(past->long_run.days, memory_days - mean->days);
    if (days > 0)
        fade_in(mean, past->long_run.var, days, memory_days);
}
