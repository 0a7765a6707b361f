#include "daemon/instrument/persistence.h"

#include "proto/base/bounds.h"

#define LAG_FADE 0.6
#define PRIOR_COUNT 200.0 /* of returns with no correlation */
#define MEMORY 3000.0
#define CLIP_SDS 4.0
#define RATIO_MAX 3.0

void tv_persistence_add(tv_persistence *p, double standardised, double expected_next) {
    const double z = tv_within(standardised, -CLIP_SDS, CLIP_SDS);
    p->count = tv_lesser(p->count + 1, MEMORY);
    p->excess += (z * p->past - p->expected - p->excess) / (PRIOR_COUNT + p->count);
    p->past = LAG_FADE * p->past + z;
    p->expected = tv_within(expected_next, -1, 1);
}

double tv_persistence_ratio(const tv_persistence *p, double windows) {
    if (windows <= 1)
        return 1;
    return tv_within(1 + 2 * p->excess * (1 - 1 / windows), 1 / RATIO_MAX, RATIO_MAX);
}
