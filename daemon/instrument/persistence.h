/* The variance ratio: whether returns add up to more or less over a longer span than their own
 * variances say. Smoothed quotes trend, and noise that outlasts a window reverses. */
#pragma once

typedef struct {
    double past;     /* a fading sum of earlier standardised returns */
    double expected; /* their correlation with the next one that pre-averaging explains */
    double excess;   /* the mean correlation beyond that, summed over lags */
    double count;
} tv_persistence;

void tv_persistence_add(tv_persistence *persistence, double standardised, double expected_next);

/* For a span of this many windows. */
double tv_persistence_ratio(const tv_persistence *persistence, double windows);
