#include "daemon/estimator/portfolio/linear.h"

#include "daemon/estimator/covariance/reconcile.h"

#include <math.h>

/* Arrays of the panel's count, in order of name. */
typedef struct {
    const double *exposure;
    double *sd, *rotated, *scales, *shared, *shares;
} vectors;
enum { VECTORS = 5 };

/* Takes back each term of the variance by which an uncredited pair would lower it. Leaves in
 * `shares` each one's part of that, over its `shared`. */
static double uncredited_variance(const tv_panel *panel, const vectors *v) {
    const size_t n = panel->facts.count;
    double variance = 0;
    for (size_t i = 0; i < n; i++)
        v->shares[i] = 0;
    for (size_t i = 0; panel->uncredited && i < n; i++)
        for (size_t j = 0; j < i; j++) {
            const double correlation = panel->uncredited[i * n + j];
            if (correlation * v->shared[i] * v->shared[j] >= 0)
                continue;
            variance -= 2 * correlation * v->shared[i] * v->shared[j];
            v->shares[i] -= correlation * v->shared[j];
            v->shares[j] -= correlation * v->shared[i];
        }
    return variance;
}

/* The variance of the sum: F'F relates all but each one's own news. Leaves the related part of sd
 * in `shared`, and F times that in `rotated`. */
static double variance_of(const tv_panel *panel, size_t h, const vectors *v) {
    const size_t n = panel->facts.count;
    double variance = 0;
    for (size_t i = 0; i < n; i++) {
        const double own_share = panel->members[i].marginals[h].own_share;
        v->shared[i] = v->sd[i] * sqrt(1 - own_share);
        variance += own_share * v->sd[i] * v->sd[i];
    }
    for (size_t k = 0; k < n; k++) {
        double sum = 0;
        for (size_t i = 0; i < n; i++)
            sum += panel->factor[k * n + i] * v->shared[i];
        v->rotated[k] = sum;
        variance += sum * sum;
    }
    return variance;
}

/* Euler's rule: each symbol's covariance with the whole, over the whole's variance. */
static void share_out(const tv_panel *panel, size_t h, const vectors *v, double variance) {
    const size_t n = panel->facts.count;
    for (size_t i = 0; i < n; i++) {
        const tv_marginal *marginal = &panel->members[i].marginals[h];
        double sum = v->shares[i];
        for (size_t k = 0; k < n; k++)
            sum += panel->factor[k * n + i] * v->rotated[k];
        v->shares[i] = v->scales[i] * sqrt(marginal->var) *
                       (sqrt(1 - marginal->own_share) * sum + marginal->own_share * v->sd[i]) /
                       variance;
    }
}

static double gain(const tv_member *member, double exposure, double change) {
    return exposure * (member->absolute ? change : expm1(change));
}

/* The sum of what the positions would each lose alone, lessened as the standard deviation is by
 * holding them together. A short position loses in its symbol's other tail. */
static void add_tails(const tv_panel *panel, size_t h, const vectors *v,
                      tv_risk_forecast *forecast) {
    const size_t points = forecast->tail_count = panel->spec.p_count;
    double undiversified = 0;
    for (size_t i = 0; i < panel->facts.count; i++)
        undiversified += fabs(v->sd[i]) / v->scales[i];
    const double ratio = sqrt(forecast->var) / undiversified;
    for (size_t k = 0; k < points; k++) {
        double quantile = 0, shortfall = 0;
        for (size_t i = 0; i < panel->facts.count; i++) {
            const tv_member *member = &panel->members[i];
            const size_t own = v->exposure[i] < 0 ? points - 1 - k : k;
            quantile += gain(member, v->exposure[i], member->marginals[h].quantile[own]);
            shortfall += gain(member, v->exposure[i], member->marginals[h].shortfall[own]);
        }
        forecast->tails[k] = (tv_risk_tail){panel->spec.p[k], ratio * quantile, ratio * shortfall};
    }
}

bool tv_linear_forecast(tv_panel *panel, size_t h, const double *exposure, tv_linear_risk *risk,
                        tv_error *error) {
    const size_t n = panel->facts.count;
    if (!tv_panel_factorise(panel, &panel->spec.horizons[h], error) ||
        !tv_panel_reserve(panel, VECTORS * n, error))
        return false;
    double *all = panel->results;
    const vectors v = {exposure, all, all + n, all + 2 * n, all + 3 * n, all + 4 * n};
    *risk = (tv_linear_risk){
        .forecast = {.horizon = panel->spec.horizons[h], .tail_count = panel->spec.p_count},
        .scales = v.scales,
        .sd = v.sd,
        .shares = v.shares};
    tv_risk_forecast *forecast = &risk->forecast;
    for (size_t k = 0; k < forecast->tail_count; k++)
        forecast->tails[k].p = panel->spec.p[k];
    tv_panel_reconcile(panel, h, v.scales);
    for (size_t i = 0; i < n; i++) {
        const tv_marginal *marginal = &panel->members[i].marginals[h];
        v.sd[i] = exposure[i] * v.scales[i] * marginal->vol;
        for (size_t k = 0; k < marginal->events.count; k++)
            tv_event_names_add(&forecast->events, marginal->events.names[k]);
    }
    const double yearly = variance_of(panel, h, &v);
    forecast->vol = sqrt(yearly + uncredited_variance(panel, &v));
    for (size_t i = 0; i < n; i++)
        v.sd[i] = exposure[i] * v.scales[i] * sqrt(panel->members[i].marginals[h].var);
    forecast->var = variance_of(panel, h, &v);
    forecast->var += risk->uncredited = uncredited_variance(panel, &v);
    if (forecast->var > 0) {
        share_out(panel, h, &v, forecast->var);
        add_tails(panel, h, &v, forecast);
    }
    return true;
}
