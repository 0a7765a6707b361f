/* fmin and fmax are library calls, for the sake of NaN. A tick's path has no NaN, and no time. */
#pragma once

static inline double tv_min(double a, double b) {
    return a < b ? a : b;
}

static inline double tv_max(double a, double b) {
    return a > b ? a : b;
}

static inline double tv_clamp(double value, double low, double high) {
    return tv_min(tv_max(value, low), high);
}
