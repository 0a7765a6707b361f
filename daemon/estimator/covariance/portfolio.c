/* A portfolio's risk in money, from its symbols' own risk and their correlation. */
#include "daemon/estimator/covariance/panel.h"

#include "daemon/estimator/covariance/reconcile.h"

#include <math.h>

/* Arrays of the panel's count. The first is in the caller's order, the others in order of name. */
typedef struct {
    double *contributions;
    double *exposure; /* the gain when the symbol changes by 1 */
    double *sd, *rotated, *scales, *shared;
} vectors;
enum { VECTORS = sizeof(vectors) / sizeof(double *) };

static bool find_exposure(const tv_member *member, double *exposure, double *value,
                          tv_error *error) {
    const tv_position *position = &member->position;
    if (isnan(member->price) && (member->absolute || position->quantity != 0))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" is fed as returns, so it has no price: give its value in money, "
                       "under changes = log",
                       position->symbol);
    if (member->absolute && member->price == 0 && position->value != 0)
        return TV_FAIL(error, TV_ERR_INVALID, "the price of \"%s\" is 0: give its quantity",
                       position->symbol);
    *value = position->value + (position->quantity != 0 ? position->quantity * member->price : 0);
    *exposure = *value;
    if (position->quantity != 0 && member->trusted_price > member->price) /* risk does not fall */
        *exposure = position->value + position->quantity * member->trusted_price;
    if (member->absolute)
        *exposure =
            position->quantity + (position->value != 0 ? position->value / member->price : 0);
    return true;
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

/* Euler's rule: each position's covariance with the whole, over the whole's variance. */
static void share_out(const tv_panel *panel, const vectors *v, double variance) {
    const size_t n = panel->facts.count;
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t k = 0; k < n; k++)
            sum += panel->factor[k * n + i] * v->rotated[k];
        v->contributions[panel->members[i].index] =
            v->sd[i] != 0 ? (v->shared[i] * sum +
                             panel->members[i].marginals[0].own_share * v->sd[i] * v->sd[i]) /
                                variance
                          : 0;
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

static bool is_finite(const tv_risk_forecast *forecast) {
    double sum = forecast->var + forecast->vol;
    for (size_t k = 0; k < forecast->tail_count; k++)
        sum += fabs(forecast->tails[k].quantile) + fabs(forecast->tails[k].shortfall);
    return isfinite(sum);
}

static bool forecast_at(tv_panel *panel, size_t h, const vectors *v, tv_risk_forecast *forecast,
                        tv_error *error) {
    const size_t n = panel->facts.count;
    *forecast = (tv_risk_forecast){.horizon = panel->spec.horizons[h]};
    if (!tv_panel_factorise(panel, &forecast->horizon, error))
        return false;
    tv_panel_reconcile(panel, h, v->scales);
    for (size_t i = 0; i < n; i++)
        v->sd[i] = v->exposure[i] * v->scales[i] * panel->members[i].marginals[h].vol;
    forecast->vol = sqrt(variance_of(panel, h, v));
    for (size_t i = 0; i < n; i++)
        v->sd[i] = v->exposure[i] * v->scales[i] * sqrt(panel->members[i].marginals[h].var);
    forecast->var = variance_of(panel, h, v);
    if (forecast->var == 0)
        return TV_FAIL(error, TV_ERR_INVALID, "every position is zero, so nothing is at risk");
    if (h == 0)
        share_out(panel, v, forecast->var);
    add_tails(panel, h, v, forecast);
    return is_finite(forecast) ||
           TV_FAIL(error, TV_ERR_LIMIT, "the risk over %s is too large to state: check the sizes",
                   forecast->horizon.text);
}

bool tv_panel_portfolio(tv_panel *panel, tv_portfolio_risk *answer, tv_error *error) {
    const size_t n = panel->facts.count;
    if (!tv_panel_check(panel, error) || !tv_panel_reserve(panel, VECTORS * n, error))
        return false;
    double *all = panel->results;
    const vectors v = {all, all + n, all + 2 * n, all + 3 * n, all + 4 * n, all + 5 * n};
    *answer = (tv_portfolio_risk){.forecast_count = panel->spec.horizon_count,
                                  .contributions = v.contributions};
    for (size_t i = 0; i < n; i++) {
        double value;
        if (!find_exposure(&panel->members[i], &v.exposure[i], &value, error))
            return false;
        answer->value += value;
        answer->gross += fabs(value);
    }
    for (size_t h = 0; h < answer->forecast_count; h++)
        if (!forecast_at(panel, h, &v, &answer->forecasts[h], error))
            return false;
    answer->facts = panel->facts;
    return true;
}
