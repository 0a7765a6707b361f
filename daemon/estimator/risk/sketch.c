#include "daemon/estimator/risk/sketch.h"

#include "proto/base/bounds.h"

#include <math.h>

typedef struct {
    double mean, weight;
} cluster;

static int count_of(const tv_sketch *sketch) {
    int count = TV_SKETCH_CLUSTERS;
    while (count > 0 && sketch->weights[count - 1] == 0)
        count--;
    return count;
}

/* Ward's rule: joins the neighbours that lose the least variance by it. */
static void join_nearest(cluster all[TV_SKETCH_CLUSTERS + 1]) {
    int nearest = 0;
    double least = INFINITY;
    for (int i = 0; i < TV_SKETCH_CLUSTERS; i++) {
        const cluster *a = &all[i], *b = a + 1;
        const double apart = b->mean - a->mean;
        const double loss = apart * apart * a->weight * b->weight / (a->weight + b->weight);
        if (loss < least) {
            least = loss;
            nearest = i;
        }
    }
    cluster *a = &all[nearest];
    a->weight += a[1].weight;
    a->mean += (a[1].mean - a->mean) * a[1].weight / a->weight;
    for (int i = nearest + 1; i < TV_SKETCH_CLUSTERS; i++)
        all[i] = all[i + 1];
}

void tv_sketch_add(tv_sketch *sketch, double value, double weight) {
    cluster all[TV_SKETCH_CLUSTERS + 1] = {0};
    const int count = count_of(sketch);
    int place = 0;
    while (place < count && sketch->means[place] < value)
        place++;
    for (int i = 0; i < count; i++)
        all[i + (i >= place)] = (cluster){sketch->means[i], sketch->weights[i]};
    all[place] = (cluster){value, weight};
    if (count == TV_SKETCH_CLUSTERS)
        join_nearest(all);
    for (int i = 0; i < TV_SKETCH_CLUSTERS; i++) {
        sketch->means[i] = (float)all[i].mean;
        sketch->weights[i] = (float)all[i].weight;
    }
}

void tv_sketch_merge(tv_sketch *sketch, const tv_sketch *other, double shift) {
    for (int i = 0; i < TV_SKETCH_CLUSTERS; i++)
        if (other->weights[i] > 0)
            tv_sketch_add(sketch, other->means[i] + shift, other->weights[i]);
}

double tv_sketch_weight(const tv_sketch *sketch) {
    double weight = 0;
    for (int i = 0; i < TV_SKETCH_CLUSTERS; i++)
        weight += sketch->weights[i];
    return weight;
}

/* A cluster's weight is spread evenly to halfway to its neighbours. One at an end reaches as far
 * outward as inward. */
double tv_sketch_weight_below(const tv_sketch *sketch, double value) {
    const float *means = sketch->means;
    const int last = count_of(sketch) - 1;
    double below = 0;
    int i = 0;
    for (; i < last && means[i + 1] < value; i++)
        below += sketch->weights[i];
    for (; i <= last; i++) {
        const double down = i > 0 ? means[i] - means[i - 1] : i < last ? means[1] - means[0] : 0;
        const double up = i < last ? means[i + 1] - means[i] : down;
        const double past = value - means[i] + down / 2, width = (down + up) / 2;
        if (past < 0)
            break;
        below += sketch->weights[i] * (past < width ? past / width : past > 0 ? 1 : 0.5);
    }
    return below;
}

void tv_sketch_cover(const tv_sketch *sketch, double *low, double *high) {
    const int count = count_of(sketch);
    if (count == 0)
        return;
    *low = tv_lesser(*low, sketch->means[0]);
    *high = tv_greater(*high, sketch->means[count - 1]);
}
