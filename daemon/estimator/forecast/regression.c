#include "daemon/estimator/forecast/regression.h"

#include "daemon/estimator/base/ridge.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <string.h>

const double tv_anchors[TV_SCALES][TV_ANCHORS] = {
    [TV_INTRADAY] = {5, 60, 600}, [TV_SPARSE] = {1, 5, 21}};

/* The pooled weights count for so many units of this symbol's own. A longer horizon's forecasts
 * overlap more, so each unit says less of it. */
static const double ridges[TV_SCALES][TV_ANCHORS] = {
    [TV_INTRADAY] = {6000, 15000, 50000}, [TV_SPARSE] = {1000, 1500, 4000}};
#define MEMORY_UNITS 1e5     /* units: ten weeks of minutes, and any span of closes */
#define REFIT_UNITS 32.0     /* between refits, which cost as much as several updates */
#define UNITS_MAX 30.0       /* that one return counts for, however long a silence it spans */
#define SURPRISE_MAX 50.0    /* forecasts, so that one jump cannot throw the weights */
#define LOG_FORECAST_MAX 5.0 /* beside the base */
#define SCALE_STEP_MAX 1e3   /* of the base from one unit to the next, which keeps floats finite */

enum { SUM_LANES = 4 }; /* partial sums, which the compiler keeps in one vector */
_Static_assert(TV_TERMS % SUM_LANES == 0, "no term is left over");

double tv_regression_forecast(const tv_regression *r, tv_scale scale, int anchor,
                              const tv_terms *terms) {
    const float *pooled = tv_pooled_weights[scale][anchor], *own = r->anchors[anchor].weights;
    float parts[SUM_LANES] = {0};
    for (int i = 0; i < TV_TERMS; i += SUM_LANES)
        for (int lane = 0; lane < SUM_LANES; lane++)
            parts[lane] += (pooled[i + lane] + own[i + lane]) * terms->of[i + lane];
    const float sum = (parts[0] + parts[1]) + (parts[2] + parts[3]);
    return terms->base * exp(tv_within(sum, -LOG_FORECAST_MAX, LOG_FORECAST_MAX));
}

/* One Newton step. As the data are forgotten, the penalty draws the weights back. */
static void refit(tv_regression *r, tv_scale scale) {
    const double forgotten = r->units / MEMORY_UNITS;
    for (int a = 0; a < TV_ANCHORS; a++) {
        tv_anchor *anchor = &r->anchors[a];
        const double ridge = ridges[scale][a];
        double step[TV_TERMS];
        for (int i = 0; i < TV_TERMS; i++)
            step[i] = anchor->slope[i] + forgotten * ridge * anchor->weights[i];
        if (tv_ridge_solve(r->products, TV_TERMS, ridge, step))
            for (int i = 0; i < TV_TERMS; i++)
                anchor->weights[i] = tv_bounded_weight(anchor->weights[i] - step[i]);
        memset(anchor->slope, 0, sizeof anchor->slope);
    }
    for (int i = 0; i < TV_TERM_PAIRS; i++)
        r->products[i] *= (float)(1 - forgotten);
    r->units = 0;
}

static void score(tv_anchor *anchor, double units, double variance) {
    const double mean = anchor->per_forecast[0] / anchor->terms[0]; /* the first term is constant */
    const double most = SURPRISE_MAX / mean;
    const float weight = (float)units, weighted = (float)(units * tv_within(variance, -most, most));
    for (int i = 0; i < TV_TERMS; i++)
        anchor->slope[i] += weight * anchor->terms[i] - weighted * anchor->per_forecast[i];
}

_Static_assert((int)TV_TERMS <= (int)TV_RIDGE_TERMS_MAX, "the solver has room");

void tv_regression_learn(tv_regression *r, tv_scale scale, double units, tv_realised realised,
                         const tv_terms *terms) {
    units = tv_lesser(units, UNITS_MAX);
    const bool has_past = r->base > 0;
    const double rescale =
        has_past ? tv_within(terms->base / r->base, 1 / SCALE_STEP_MAX, SCALE_STEP_MAX) : 0;
    for (int a = 0; a < TV_ANCHORS; a++) {
        tv_anchor *anchor = &r->anchors[a];
        if (has_past && anchor->per_forecast[0] > 0)
            score(anchor, units, (a == 0 ? realised.near : realised.far) / r->base);
        /* The mean lag is then that of a plain mean over the horizon. */
        const double weight = has_past ? tv_lesser(2 * units / (tv_anchors[scale][a] + 1), 1) : 1;
        const double kept = tv_lesser((1 - weight) * rescale,
                                      SCALE_STEP_MAX / tv_greater(anchor->per_forecast[0], 1));
        const float per_forecast =
            (float)(weight * terms->base / tv_regression_forecast(r, scale, a, terms));
        for (int i = 0; i < TV_TERMS; i++) {
            anchor->terms[i] += (float)weight * (terms->of[i] - anchor->terms[i]);
            anchor->per_forecast[i] =
                (float)kept * anchor->per_forecast[i] + per_forecast * terms->of[i];
        }
    }
    r->base = terms->base;
    float *product = r->products;
    for (int i = 0; i < TV_TERMS; i++) {
        const float weighted = (float)units * terms->of[i];
        for (int j = 0; j <= i; j++)
            *product++ += weighted * terms->of[j];
    }
    r->units += units;
    if (r->units >= REFIT_UNITS)
        refit(r, scale);
}

/* Each counts by the time that it has learned over. */
void tv_regression_merge(tv_regression *r, const tv_regression *past) {
    const float earlier = past->products[0],
                share = earlier > 0 ? earlier / (earlier + r->products[0]) : 0;
    for (int a = 0; a < TV_ANCHORS; a++)
        for (int i = 0; i < TV_TERMS; i++)
            r->anchors[a].weights[i] +=
                share * (past->anchors[a].weights[i] - r->anchors[a].weights[i]);
    for (int i = 0; i < TV_TERM_PAIRS; i++)
        r->products[i] += past->products[i];
}
