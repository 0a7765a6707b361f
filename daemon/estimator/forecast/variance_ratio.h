/* The variance ratio: whether returns add up to more or less over a longer span than their own
 * variances say. Smoothed quotes trend, and noise that outlasts a window reverses. */
#pragma once

typedef struct {
    double past;        /* a fading sum of earlier standard scores */
    double correlation; /* its mean product with the next */
    double count;
} tv_variance_ratio;

/* `weight` is the window's length over the usual: a window that a large move cut short says less.
 */
void tv_variance_ratio_add(tv_variance_ratio *variance_ratio, double standard_score, double weight);

/* For a span of this many windows. */
double tv_variance_ratio_over(const tv_variance_ratio *variance_ratio, double windows);

/* For a backfill at a like pace. */
void tv_variance_ratio_merge(tv_variance_ratio *variance_ratio, const tv_variance_ratio *past);
