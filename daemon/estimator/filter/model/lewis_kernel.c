#include "daemon/estimator/filter/model/lewis.h"
#include "daemon/estimator/filter/vector/functions.h"

#define TERM_MIN 1e-9 /* of the spot */

/* The characteristic function at each node is exp(constant + slope x variance). */
TV_INLINE void exponents(const tv_lewis *in, tv_vec size, tv_vec *constant, tv_vec *slope) {
    const tv_vec d = tv_sqrt(in->kappa * in->kappa + in->xi_squared * size);
    const tv_vec root = -size / (in->kappa + d), span = tv_decay(d) / (2 * d);
    const tv_vec sum = 1 + in->xi_squared * root * span;
    const tv_vec ratio =
        tv_vec_select(sum < 1, tv_log(sum) / tv_min(sum - 1, tv_splat(-1e-30)), tv_splat(1));
    *constant = in->kappa * in->theta * root * (1 - 2 * span * ratio);
    *slope = -size * span / sum;
}

/* Short of the denormals, even once divided by a node's size. */
TV_INLINE tv_vec faded(tv_vec x) {
    return tv_exp_within(tv_clamp(x, -30, 30));
}

static void sum(const tv_lewis *in, double *sums) {
    tv_vec partial[TV_LEWIS_POINTS_MAX] = {0}, place;
    for (int lane = 0; lane < TV_LANES; lane++)
        place[lane] = (tv_real)(lane + 0.5);
    /* Each node's cosine follows from the two before it. */
    double cosine = cos(in->spacing * in->moneyness / 2), before = cosine;
    const double twice = 4 * cosine * cosine - 2;
    for (int node = 0; node < TV_LEWIS_NODES_MAX; node += TV_LANES, place += (tv_real)TV_LANES) {
        tv_real cosines[TV_LANES];
        for (int lane = 0; lane < TV_LANES; lane++) {
            const double next = twice * cosine - before;
            cosines[lane] = (tv_real)cosine;
            before = cosine;
            cosine = next;
        }
        const tv_vec u = place * (tv_real)in->spacing, size = u * u + 0.25F;
        tv_vec weight, constant, slope, largest = {0};
        memcpy(&weight, cosines, sizeof weight);
        weight /= size;
        exponents(in, size, &constant, &slope);
        for (size_t i = 0; i < in->count; i++) {
            const tv_vec normal = faded(size * (-0.5F * in->total[i]));
            const tv_vec heston = faded(constant + slope * in->var[i]);
            partial[i] += (normal - heston) * weight;
            largest = tv_max(normal + heston, largest);
        }
        if (!(largest[TV_LANES - 1] > TERM_MIN * size[TV_LANES - 1] / in->spacing))
            break;
    }
    for (size_t i = 0; i < in->count; i++)
        sums[i] = tv_sum_lanes(partial[i]);
}

const tv_lewis_kernels TV_KERNEL(tv_lewis) = {sum};
