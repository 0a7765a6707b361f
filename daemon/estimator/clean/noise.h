/* Measures the error in a single tick: bid-ask bounce, and rounding to the price grid. */
#pragma once

#include "proto/base/average.h"

#include <stdint.h>

enum { TV_NOISE_LAG = 3 }; /* ticks: about as long as one order's prints last */

typedef struct {
    double moves[2 * TV_NOISE_LAG]; /* the latest, oldest first */
    tv_average reversal;
    double grid; /* the smallest recent move */
} tv_noise;

/* `usual_move` bounds the say of any one tick. The result is for ticks of weight 1. */
void tv_noise_add(tv_noise *noise, double move, double weight, double usual_move);

double tv_noise_variance(const tv_noise *noise);
double tv_noise_grid_variance(const tv_noise *noise);
/* The most that bouncing between two neighbouring prices of the grid can seem to be. */
double tv_noise_bounce_variance(const tv_noise *noise);

/* The error that the first ticks cannot show yet, as the seconds of trading that would move the
 * price as much. Without it, one bounce within a millisecond reads as a huge volatility. */
double tv_noise_unmeasured_s(const tv_noise *noise);

void tv_noise_merge(tv_noise *noise, const tv_noise *past); /* for a backfill at a like pace */
