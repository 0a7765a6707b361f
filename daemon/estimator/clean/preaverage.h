/* Pre-averaging: prices are averaged over a window, and a return is the difference of two
 * successive averages. Noise then shrinks with the ticks in a window, while the signal stays.
 *
 * Successive differences share a window, and so are correlated. The part of each that the one
 * before foretells is taken off, which leaves the independent returns that a filter assumes. */
#pragma once

/* A walk of variance v a second, seen through tick errors of variance e, gives `move` a variance
 * of v x effective_dt_s + e x noise. */
typedef struct {
    double move, effective_dt_s, noise;
    double span_s; /* the window's length */
} tv_difference;

typedef struct {
    /* The open window. Levels are relative to `base`, the previous window's mean. */
    double base;
    double weight, weighted_level;
    double span_s;
    double weight_s, weight_squared_s; /* each gap times the weight before it, and its square */
    /* The previous window's part in the next difference, and in the covariance of the two. */
    double carried_s, carried_noise, shared_s;
    tv_difference previous;
} tv_preaverage;

void tv_preaverage_start(tv_preaverage *preaverage, double level);
/* A tick's error has variance e / `weight`. `gap_s` has passed since the previous tick. */
void tv_preaverage_add(tv_preaverage *preaverage, double level, double weight, double gap_s);
/* Ends a window with a positive span, and opens the next. `v` and `e` are the best guesses so far:
 * poor ones leave some correlation, but the result's variance is still as stated. */
tv_difference tv_preaverage_close(tv_preaverage *preaverage, double v, double e);
