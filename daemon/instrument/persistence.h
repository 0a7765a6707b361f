/* The variance ratio: whether returns add up to more or less over a longer span than their own
 * variances say. Smoothed quotes trend, and noise that outlasts a window reverses. */
#pragma once

typedef struct {
    double past;        /* a fading sum of earlier standard scores */
    double correlation; /* its mean product with the next */
    double count;
} tv_persistence;

/* `weight` is the window's length over the usual: a window that a large move cut short says less.
 */
void tv_persistence_add(tv_persistence *persistence, double standard_score, double weight);

/* For a span of this many windows. */
double tv_persistence_ratio(const tv_persistence *persistence, double windows);
