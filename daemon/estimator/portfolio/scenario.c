#include "daemon/estimator/portfolio/scenario.h"

#include "daemon/estimator/covariance/reconcile.h"

#include <math.h>
#include <stdlib.h>

/* Among symbols that the others determine, as currency crosses are, what is left of one's variance
 * is error. Dividing by it would blow up moves that do not quite agree. */
#define PIVOT_MIN 1e-3

/* Leaves each member's deviation in the panel's `results`. */
static bool prepare(tv_panel *panel, tv_error *error) {
    if (!tv_panel_factorise(panel, &panel->spec.horizons[0], error) ||
        !tv_panel_reserve(panel, panel->facts.count, error))
        return false;
    tv_panel_reconcile(panel, 0, panel->results);
    for (size_t i = 0; i < panel->facts.count; i++)
        panel->results[i] *= sqrt(panel->members[i].marginals[0].var);
    return true;
}

static double correlation(const tv_panel *panel, size_t i, size_t j) {
    if (i == j)
        return 1;
    const size_t below = i > j ? i * panel->facts.count + j : j * panel->facts.count + i;
    if (panel->uncredited && panel->uncredited[below] != 0)
        return 0;
    return tv_panel_correlation(panel, i, j) * sqrt((1 - panel->members[i].marginals[0].own_share) *
                                                    (1 - panel->members[j].marginals[0].own_share));
}

/* Solves for `x` in place with the correlations among `known`, by Cholesky's method. One that those
 * before it determine is passed over. */
static void solve(const tv_panel *panel, const size_t *known, size_t count, double *lower,
                  double *x) {
    for (size_t i = 0; i < count; i++) {
        double *row = lower + i * count;
        for (size_t j = 0; j <= i; j++) {
            double rest = correlation(panel, known[i], known[j]);
            for (size_t k = 0; k < j; k++)
                rest -= row[k] * lower[j * count + k];
            row[j] = j < i ? rest / lower[j * count + j] : rest > PIVOT_MIN ? sqrt(rest) : INFINITY;
        }
        for (size_t j = 0; j < i; j++)
            x[i] -= row[j] * x[j];
        x[i] /= row[i];
    }
    for (size_t i = count; i-- > 0;) {
        for (size_t j = i + 1; j < count; j++)
            x[i] -= lower[j * count + i] * x[j];
        x[i] /= lower[i * count + i];
    }
}

bool tv_complete_changes(tv_panel *panel, double *changes, tv_error *error) {
    const size_t n = panel->facts.count;
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        count += isnan(changes[i]) ? 0 : 1;
    if (count == n)
        return true;
    size_t *known = calloc(count + 1, sizeof *known);
    double *x = calloc((count + 1) * (count + 1), sizeof *x);
    const bool ok = known && x ? prepare(panel, error) : TV_FAIL_MEMORY(error);
    const double *sd = panel->results;
    for (size_t i = 0, k = 0; ok && i < n; i++)
        if (!isnan(changes[i])) {
            known[k] = i;
            x[k++] = changes[i] / sd[i];
        }
    if (ok)
        solve(panel, known, count, x + count, x);
    for (size_t i = 0; ok && i < n; i++)
        if (isnan(changes[i])) {
            changes[i] = 0;
            for (size_t k = 0; k < count; k++)
                changes[i] += sd[i] * correlation(panel, i, known[k]) * x[k];
        }
    free(known);
    free(x);
    return ok;
}

bool tv_regress_exposures(tv_panel *panel, const double *exposure, size_t on, double *slope,
                          tv_error *error) {
    if (!prepare(panel, error))
        return false;
    *slope = 0;
    for (size_t i = 0; i < panel->facts.count; i++)
        *slope += exposure[i] * correlation(panel, i, on) * panel->results[i] / panel->results[on];
    return true;
}
