#include "daemon/estimator/risk/sketch.h"

#include "proto/base/bounds.h"

#include <math.h>
#include <stdbool.h>

enum { LAST = TV_SKETCH_POINTS - 1 };

/* Closer together at the ends, where alerts are set. */
static const double shares[TV_SKETCH_POINTS] = {0,   0.01, 0.03, 0.07, 0.13, 0.21, 0.3,  0.4, 0.5,
                                                0.6, 0.7,  0.79, 0.87, 0.93, 0.97, 0.99, 1};

/* `*segment` is where the search begins, and follows shares that rise from call to call. */
static double quantile(const tv_sketch *sketch, double share, int *segment) {
    if (share < 0 || share > 1)
        return share < 0 ? -INFINITY : INFINITY;
    while (*segment + 1 < LAST && share > shares[*segment + 1])
        ++*segment;
    const int i = *segment;
    const double along = (share - shares[i]) / (shares[i + 1] - shares[i]);
    return sketch->points[i] + along * (sketch->points[i + 1] - sketch->points[i]);
}

/* A point of the mixture is the new value, unless that would move it past where the old values
 * alone put it. */
void tv_sketch_add(tv_sketch *sketch, double value, double weight) {
    const tv_sketch old = *sketch;
    const double own = weight / (old.weight + weight), rest = old.weight / (old.weight + weight);
    int low_segment = 0, high_segment = 0;
    for (int i = 0; i <= LAST; i++) {
        const bool alone = old.weight == 0;
        const double low = alone ? value : quantile(&old, (shares[i] - own) / rest, &low_segment);
        const double high = alone ? value : quantile(&old, shares[i] / rest, &high_segment);
        sketch->points[i] = (float)tv_within(value, low, high);
    }
    if (old.weight > 0) /* exactly, whatever the rounding of the shares */
        sketch->points[LAST] = fmaxf(old.points[LAST], (float)value);
    sketch->weight += (float)weight;
}

void tv_sketch_merge(tv_sketch *sketch, const tv_sketch *other, double shift) {
    if (other->weight == 0)
        return;
    tv_sketch lighter = *other;
    for (int i = 0; i <= LAST; i++)
        lighter.points[i] += (float)shift;
    if (lighter.weight > sketch->weight) {
        const tv_sketch heavier = lighter;
        lighter = *sketch;
        *sketch = heavier;
    }
    for (int i = 0; i < LAST && lighter.weight > 0; i++)
        tv_sketch_add(sketch, (lighter.points[i] + lighter.points[i + 1]) / 2,
                      lighter.weight * (shares[i + 1] - shares[i]));
}

double tv_sketch_share_below(const tv_sketch *sketch, double value) {
    const float *points = sketch->points, at = (float)value;
    if (at < points[0] || at > points[LAST])
        return at > points[LAST];
    int first = 0;
    while (points[first] < at)
        first++;
    if (first > 0 && points[first] > at)
        return shares[first] - (shares[first] - shares[first - 1]) * (points[first] - at) /
                                   (points[first] - points[first - 1]);
    int last = first;
    while (last < LAST && points[last + 1] == at)
        last++;
    return (shares[first] + shares[last]) / 2;
}
