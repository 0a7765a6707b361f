/* Pre-averaging: prices are averaged over a window, and a return is the difference of two
 * successive averages. Noise then shrinks with the ticks in a window, while the signal stays. */
#pragma once

#include <stdbool.h>

typedef struct {
    /* The open window. Levels are relative to the previous window's mean. */
    double weight, weighted_level;
    double span_s;
    double weight_s, weight_squared_s; /* each gap times the weight before it, and its square */
    /* What the previous window's own gaps and noise add to the next difference. */
    double carried_s, carried_noise;
    double base; /* the previous window's mean */
} tv_window;

typedef struct {
    double move;
    double span_s;     /* the window's length */
    double exposure_s; /* a walk of variance v a second gives `move` a variance of v x this */
    double shared_s;   /* and a covariance of v x this with the next move */
    double noise;      /* independent tick errors of variance e add e x this */
    double own_noise;  /* this window's part of `noise`, which the next move has reversed */
} tv_difference;

void tv_window_start(tv_window *window, double level);
/* A tick's error has variance e / `weight`. `gap_s` has passed since the previous tick. */
void tv_window_add(tv_window *window, double level, double weight, double gap_s);
/* Ends a window with a positive span, and opens the next. */
tv_difference tv_window_close(tv_window *window);
