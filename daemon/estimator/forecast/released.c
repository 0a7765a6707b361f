#include "daemon/estimator/forecast/released.h"

#include "daemon/estimator/base/ridge.h"

enum { OLD_TERMS = 24 };
#define SUM_MAX 1e12

/* Where each of today's terms stood among them. */
static const int places[TV_TERMS] = {0, 1, 6, 9, 10, 12, 13, 16, 17, 18, 19, 20};

typedef struct {
    tv_forecaster f;
    struct {
        float weights[OLD_TERMS], terms[OLD_TERMS], per_forecast[OLD_TERMS], slope[OLD_TERMS];
    } anchors[TV_ANCHORS];
    float products[OLD_TERMS * (OLD_TERMS + 1) / 2];
} released;

#define TV_SAVED released
static const tv_field fields[] = {
    TV_WITHIN(f.variance_ratio.past, 1e3),
    TV_WITHIN(f.variance_ratio.correlation, 1e3),
    TV_UP_TO(f.variance_ratio.count, TV_COUNT_MAX),
    TV_FLAG(f.is_sparse),
    TV_UP_TO(f.gap_s, TV_SECONDS_MAX),
    TV_RETIRED(2 * sizeof(double)),
    TV_UP_TO(f.steps.open.span_s, TV_STEP_MIN_S),
    TV_WITHIN(f.steps.open.move, TV_MOVE_MAX),
    TV_UP_TO(f.steps.open.variance, TV_VARIANCE_MAX),
    TV_RETIRED(sizeof(double)),
    TV_UP_TO(f.steps.within, SUM_MAX),
    TV_UP_TO(f.steps.across, SUM_MAX),
    TV_UP_TO(f.steps.of_prints, TV_COUNT_MAX),
    TV_RETIRED(sizeof(double)),
    TV_UP_TO(f.averages.age_s, TV_SECONDS_MAX),
    TV_UP_TO(f.averages.variance, TV_VARIANCE_MAX),
    TV_UP_TO(f.averages.size, TV_MOVE_MAX *TV_MOVE_MAX),
    TV_WITHIN(f.averages.sum, TV_MOVE_MAX),
    TV_UP_TO(f.averages.sum_dt_s, TV_SECONDS_MAX),
    TV_UP_TO(f.averages.summed, TV_VARIANCE_MAX),
    TV_RETIRED(TV_LIVES * sizeof(double)),
    TV_UP_TO(f.regression.base, TV_VARIANCE_MAX),
    TV_UP_TO(f.regression.units, 1e3),
    TV_FIELD(anchors, TV_FIELD_SINGLE, -SUM_MAX, SUM_MAX),
    TV_FIELD(products, TV_FIELD_SINGLE, -SUM_MAX, SUM_MAX),
};

static float product(const released *old, int i, int j) {
    return i >= j ? old->products[i * (i + 1) / 2 + j] : old->products[j * (j + 1) / 2 + i];
}

/* Today's terms get the weights that come nearest to the old forecast, over the symbol's past. */
static void project(const released *old, int a, tv_regression *r) {
    double weights[TV_TERMS] = {0};
    for (int i = 0; i < TV_TERMS; i++)
        for (int j = 0; j < OLD_TERMS; j++)
            weights[i] += product(old, places[i], j) * (double)old->anchors[a].weights[j];
    const bool solved = tv_ridge_solve(r->products, TV_TERMS, 1 + 1e-4 * r->products[0], weights);
    for (int i = 0; i < TV_TERMS; i++) {
        r->anchors[a].weights[i] = solved ? tv_bounded_weight(weights[i]) : 0;
        r->anchors[a].terms[i] = old->anchors[a].terms[places[i]];
        r->anchors[a].per_forecast[i] = old->anchors[a].per_forecast[places[i]];
        r->anchors[a].slope[i] = old->anchors[a].slope[places[i]];
    }
}

void tv_forecaster_read_released(tv_cursor *in, tv_forecaster *forecaster) {
    released old = {0};
    for (size_t i = 0; i < TV_COUNT(fields); i++)
        tv_field_get(in, &fields[i], &old);
    *forecaster = old.f;
    float *next = forecaster->regression.products;
    for (int i = 0; i < TV_TERMS; i++)
        for (int j = 0; j <= i; j++)
            *next++ = product(&old, places[i], places[j]);
    for (int a = 0; a < TV_ANCHORS; a++)
        project(&old, a, &forecaster->regression);
}
