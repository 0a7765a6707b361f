#include "daemon/estimator/clean/preaverage.h"

#include "proto/base/bounds.h"

void tv_preaverage_start(tv_preaverage *preaverage, double level) {
    *preaverage = (tv_preaverage){.base = level, .carried_noise = 1};
}

void tv_preaverage_add(tv_preaverage *preaverage, double level, double weight, double gap_s) {
    preaverage->span_s += gap_s;
    preaverage->weight_s += gap_s * preaverage->weight;
    preaverage->weight_squared_s += gap_s * preaverage->weight * preaverage->weight;
    preaverage->weight += weight;
    preaverage->weighted_level += weight * (level - preaverage->base);
}

static double foretold_share(const tv_preaverage *preaverage, double v, double e) {
    const double previous =
        v * preaverage->previous.effective_dt_s + e * preaverage->previous.noise;
    if (!(previous > 0))
        return 0;
    return tv_within((v * preaverage->shared_s - e * preaverage->carried_noise) / previous, -0.5,
                     0.5);
}

/* A move in a gap with a share f of the weight before it enters this window's difference
 * times (1 - f), and the next one's times f. */
tv_difference tv_preaverage_close(tv_preaverage *preaverage, double v, double e) {
    const double share_s = preaverage->weight_s / preaverage->weight;
    const double share_squared_s =
        preaverage->weight_squared_s / (preaverage->weight * preaverage->weight);
    const double own_s = preaverage->span_s - 2 * share_s + share_squared_s;
    const double mean = preaverage->weighted_level / preaverage->weight,
                 b = foretold_share(preaverage, v, e);
    const tv_difference *previous = &preaverage->previous;
    const double earlier_s =
        preaverage->carried_s - 2 * b * preaverage->shared_s + b * b * previous->effective_dt_s;
    const tv_difference difference = {
        .move = mean - b * previous->move,
        .effective_dt_s = tv_greater(earlier_s, 0) + tv_greater(own_s, 1e-6 * preaverage->span_s),
        .noise = (1 + 2 * b) * preaverage->carried_noise + b * b * previous->noise +
                 1 / preaverage->weight,
        .span_s = preaverage->span_s,
    };
    *preaverage = (tv_preaverage){.base = preaverage->base + mean,
                                  .carried_s = share_squared_s,
                                  .carried_noise = 1 / preaverage->weight,
                                  .shared_s = tv_greater(share_s - share_squared_s, 0),
                                  .previous = difference};
    /* An unchanged price must stay exactly so, and not echo the last move for ever. */
    if (mean == 0)
        preaverage->previous.move = 0;
    return difference;
}
