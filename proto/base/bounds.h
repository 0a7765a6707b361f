/* fmin and fmax are library calls, for the sake of NaN. A tick's path has no NaN, and no time. */
#pragma once

static inline double tv_lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double tv_greater(double a, double b) {
    return a > b ? a : b;
}

static inline double tv_within(double value, double low, double high) {
    return tv_lesser(tv_greater(value, low), high);
}
