/* The distribution of a stream of weighted values, kept as a few of its quantiles with straight
 * lines between them (Chambers, James, Lambert and Vander Wiel, 2006). It needs no range or scale.
 */
#pragma once

enum { TV_SKETCH_POINTS = 17 };

/* Starts zeroed. */
typedef struct {
    float weight;
    float points[TV_SKETCH_POINTS]; /* rising, from the least value to the greatest */
} tv_sketch;

/* `weight` is positive. */
void tv_sketch_add(tv_sketch *sketch, double value, double weight);
/* Adds the values of `other`, each raised by `shift`. */
void tv_sketch_merge(tv_sketch *sketch, const tv_sketch *other, double shift);

/* The share of the weight that is below `value`. Half of what equals it counts. */
double tv_sketch_share_below(const tv_sketch *sketch, double value);
