#include "daemon/estimator/forecast/variance_ratio.h"

#include "proto/base/bounds.h"

#include <math.h>

#define LAG_FADE 0.6      /* a trend or a reversal is over within a few windows */
#define PRIOR_COUNT 400.0 /* of returns with no correlation */
#define MEMORY 3000.0     /* returns, for an error of a few percent */
#define CLIP_SDS 4.0      /* so that one jump is no correlation */
#define WEIGHT_MAX 10.0   /* usual windows, so that one silence does not rule */
#define RATIO_MAX 3.0     /* either way: beyond it the feed is at fault */

void tv_variance_ratio_add(tv_variance_ratio *p, double standard_score, double weight) {
    weight = tv_lesser(weight, WEIGHT_MAX);
    const double z = tv_within(standard_score * sqrt(weight), -CLIP_SDS, CLIP_SDS);
    p->count = tv_lesser(p->count + 1, MEMORY);
    p->correlation += (z * p->past - weight * p->correlation) / (PRIOR_COUNT + p->count);
    p->past = LAG_FADE * p->past + z;
    if (fabs(p->past) < 1e-30) /* a flat price would fade both into the denormals */
        p->past = 0;
    if (fabs(p->correlation) < 1e-30)
        p->correlation = 0;
}

double tv_variance_ratio_over(const tv_variance_ratio *p, double windows) {
    if (windows <= 1)
        return 1;
    return tv_within(1 + 2 * p->correlation * (1 - 1 / windows), 1 / RATIO_MAX, RATIO_MAX);
}

/* Each is already shrunk by the prior, which the result must count only once. */
void tv_variance_ratio_merge(tv_variance_ratio *p, const tv_variance_ratio *past) {
    const double count = tv_lesser(past->count, MEMORY - p->count);
    if (count <= 0)
        return;
    const double sum = p->correlation * (PRIOR_COUNT + p->count) +
                       past->correlation * (PRIOR_COUNT + past->count) * count / past->count;
    p->count += count;
    p->correlation = sum / (PRIOR_COUNT + p->count);
}
