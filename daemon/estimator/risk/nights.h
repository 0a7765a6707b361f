/* How much a symbol's price moves while its market is shut. */
#pragma once

#include "daemon/estimator/calendar/trading_day.h"
#include "proto/base/average.h"

#define TV_CLOSURE_MEMORY 250.0 /* the nights, or weekends, over which they are forgotten */

/* The squared moves over a day's closures, in days of open variance. Starts zeroed. */
typedef struct {
    double today_closed;
    bool today_has_weekend;
    tv_average night, weekend;
} tv_nights;

/* In both, `day_variance` is what was expected of a day's open market, or 0 if that is not known.
 */
void tv_nights_add(tv_nights *nights, const tv_trading_days *days, const tv_stretch *stretch,
                   double move, double day_variance);
void tv_nights_end_day(tv_nights *nights, double day_variance);

/* All variance over that of the open market, for `count` trading days. */
double tv_nights_ratio(const tv_nights *nights, const tv_trading_days *days, uint32_t count,
                       double weekends);
