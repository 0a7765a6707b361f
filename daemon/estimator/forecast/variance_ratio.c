#include "daemon/estimator/forecast/variance_ratio.h"

#include "proto/base/bounds.h"

#include <math.h>

#define LAG_FADE 0.6      /* a trend or a reversal is over within a few windows */
#define PRIOR_COUNT 400.0 /* of returns with no correlation */
#define MEMORY 3000.0     /* returns, for an error of a few percent */
#define CLIP_SDS 4.0      /* so that one jump is no correlation */
#define WEIGHT_MAX 10.0   /* usual windows, so that one silence does not rule */
#define RATIO_MAX 3.0     /* either way: beyond it the feed is at fault */

void tv_variance_ratio_add(tv_variance_ratio *variance_ratio, double standard_score,
                           double weight) {
    weight = tv_lesser(weight, WEIGHT_MAX);
    const double z = tv_within(standard_score * sqrt(weight), -CLIP_SDS, CLIP_SDS);
    variance_ratio->count = tv_lesser(variance_ratio->count + 1, MEMORY);
    variance_ratio->correlation +=
        (z * variance_ratio->past - weight * variance_ratio->correlation) /
        (PRIOR_COUNT + variance_ratio->count);
    variance_ratio->past = LAG_FADE * variance_ratio->past + z;
    if (fabs(variance_ratio->past) < 1e-30) /* a flat price would fade both into the denormals */
        variance_ratio->past = 0;
    if (fabs(variance_ratio->correlation) < 1e-30)
        variance_ratio->correlation = 0;
}

double tv_variance_ratio_over(const tv_variance_ratio *variance_ratio, double windows) {
    if (windows <= 1)
        return 1;
    return tv_within(1 + 2 * variance_ratio->correlation * (1 - 1 / windows), 1 / RATIO_MAX,
                     RATIO_MAX);
}

/* Each is already shrunk by the prior, which the result must count only once. */
void tv_variance_ratio_merge(tv_variance_ratio *variance_ratio, const tv_variance_ratio *past) {
    const double count = tv_lesser(past->count, MEMORY - variance_ratio->count);
    if (count <= 0)
        return;
    const double sum = variance_ratio->correlation * (PRIOR_COUNT + variance_ratio->count) +
                       past->correlation * (PRIOR_COUNT + past->count) * count / past->count;
    variance_ratio->count += count;
    variance_ratio->correlation = sum / (PRIOR_COUNT + variance_ratio->count);
}
