/* The distribution of a stream of weighted values, kept as a few clusters (after Ben-Haim and
 * Tom-Tov, 2010). It needs no range or scale. */
#pragma once

enum { TV_SKETCH_CLUSTERS = 14 };

/* Starts zeroed. The means rise, and the clusters that are not in use come last, with no weight. */
typedef struct {
    float means[TV_SKETCH_CLUSTERS], weights[TV_SKETCH_CLUSTERS];
} tv_sketch;

/* `weight` is positive. */
void tv_sketch_add(tv_sketch *sketch, double value, double weight);
/* Adds the values of `other`, each raised by `shift`. */
void tv_sketch_merge(tv_sketch *sketch, const tv_sketch *other, double shift);

double tv_sketch_weight(const tv_sketch *sketch);
double tv_sketch_weight_below(const tv_sketch *sketch, double value);
/* Widens the range from `*low` to `*high` to hold every cluster's mean. */
void tv_sketch_cover(const tv_sketch *sketch, double *low, double *high);
