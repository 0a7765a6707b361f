/* The least variance that a large move leaves behind it.
 *
 * A filter with heavy tails takes one huge return for chance, and learns a new level only from
 * those that follow. Markets are wild from that very day. So the variance of a trading day is never
 * taken as less than a share of the squared move, which fades. Moves under about seven daily
 * deviations leave a floor that is below the forecast, and change nothing. */
#pragma once

#include "daemon/estimator/base/section.h"

/* Starts zeroed. */
typedef struct {
    double variance; /* of a trading day, by the moves that have lasted */
    /* A move of the last trading day, which counts unless the price comes back. */
    double size, from_level, age_days;
} tv_floor;

extern const tv_section tv_floor_section;

/* Takes an update that spanned so many trading days, and moved to `level`. `move` is the part of
 * that which no news explains. */
void tv_floor_update(tv_floor *floor, double days, double level, double move, double day_variance);
/* The latest move has turned out to be a wrong price. */
void tv_floor_take_back(tv_floor *floor);

static inline bool tv_floor_is_set(const tv_floor *floor) {
    return floor->variance > 0 || floor->size > 0;
}

/* The mean variance of a trading day, over so many from now. */
double tv_floor_over(const tv_floor *floor, double days);
