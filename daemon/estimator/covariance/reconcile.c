#include "daemon/estimator/covariance/reconcile.h"

#include "proto/base/bounds.h"

#include <math.h>

/* The share of its variance that is a symbol's own, below which it begins to follow the others.
 * Stocks in one index keep over twice this. */
#define OWN_SHARE_MAX 0.1
#define MOVES_MIN 10.0 /* before which a ring's own deviation is no yardstick */

/* Leaves each one's weight in `weights`. The factor's rows are all but orthogonal, so the inverse's
 * diagonal, which is one over that share, is a sum over them. */
static void weigh(const tv_panel *panel, tv_grid_step grid, double *weights) {
    const size_t n = panel->facts.count;
    for (size_t i = 0; i < n; i++)
        weights[i] = 0;
    for (const double *row = panel->factor; row < panel->factor + n * n; row += n) {
        double eigenvalue = 0;
        for (size_t i = 0; i < n; i++)
            eigenvalue += row[i] * row[i];
        for (size_t i = 0; i < n && eigenvalue > 0; i++)
            weights[i] += row[i] * row[i] / (eigenvalue * eigenvalue);
    }
    for (size_t i = 0; i < n; i++) {
        const tv_average *square = &panel->returns[i].rings[grid].square;
        const bool is_known = square->count >= MOVES_MIN && square->mean > 0;
        weights[i] = is_known ? tv_greater(1 - 1 / (weights[i] * OWN_SHARE_MAX), 0) : 0;
    }
}

/* Of the forecast deviation over the one that the correlations were measured with. */
static double log_ratio(const tv_panel *panel, size_t h, tv_grid_step grid, size_t i) {
    const tv_marginal *marginal = &panel->members[i].marginals[h];
    return log(marginal->var * (1 - marginal->own_share) /
               panel->returns[i].rings[grid].square.mean) /
           2;
}

void tv_panel_reconcile(const tv_panel *panel, size_t h, double *scales) {
    const size_t n = panel->facts.count;
    const tv_grid_step grid = panel->spec.horizons[h].days > 0 ? TV_GRID_DAYS : TV_GRID_MINUTES;
    double *weights = scales, total = 0, mean = 0;
    weigh(panel, grid, weights);
    for (size_t i = 0; i < n; i++)
        if (weights[i] > 0) {
            total += weights[i];
            mean += weights[i] * log_ratio(panel, h, grid, i);
        }
    for (size_t i = 0; i < n; i++)
        scales[i] = weights[i] > 0 && isfinite(mean)
                        ? exp(weights[i] * (mean / total - log_ratio(panel, h, grid, i)))
                        : 1;
}
