/* What the length of a closure says about it. For this folder alone. */
#pragma once

#include "daemon/estimator/base/units.h"

#include <math.h>

/* The least that a market with sessions is shut between them. */
#define TV_NIGHT_S (14.0 * TV_HOUR_S)
/* A longer silence is an outage. */
#define TV_LONG_WEEKEND_S (4.5 * TV_DAY_S)
/* A weekend of exactly two days must not round down to one, even when the clocks change in it. */
#define TV_WHOLE_DAY_SLACK_S (2.0 * TV_HOUR_S)

static inline double tv_closure_whole_days(double shut_s, double slack_s) {
    return shut_s + slack_s < TV_DAY_S ? 0 : floor((shut_s + slack_s) / TV_DAY_S);
}
