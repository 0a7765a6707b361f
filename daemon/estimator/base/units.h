/* The units of time that the instrument's parts share. */
#pragma once

#include "proto/tick.h"

enum { TV_HOUR_S = 3600, TV_DAY_S = 86400, TV_WEEK_S = 7 * TV_DAY_S };
#define TV_DAYS_PER_YEAR 365.25
#define TV_TRADING_DAYS_PER_YEAR 252.0

/* `to_ns` is not before `from_ns`. Their difference may be beyond int64. */
static inline double tv_seconds_between(int64_t from_ns, int64_t to_ns) {
    return (double)((uint64_t)to_ns - (uint64_t)from_ns) / (double)TV_NS_PER_S;
}

static inline int64_t tv_floor_div(int64_t value, int64_t divisor) {
    return value / divisor - (value % divisor < 0);
}

/* In whole seconds, and no further than a time can be. */
static inline int64_t tv_ns_of(double time_s) {
    const double limit_s = (double)(INT64_MAX / TV_NS_PER_S);
    return (int64_t)(time_s > limit_s    ? limit_s
                     : time_s < -limit_s ? -limit_s
                                         : time_s) *
           TV_NS_PER_S;
}
