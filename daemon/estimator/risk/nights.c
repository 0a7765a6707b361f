#include "daemon/estimator/risk/nights.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

/* A closed second has about this share of an open one's variance, which gives a stock's night
 * nearly half of its session's. A weekend adds to the night so much of a day. */
#define CLOSED_SECOND_SHARE 0.16
#define NIGHT_PRIOR_MAX 0.6
#define WEEKEND_PRIOR 0.12
/* Those count for so many nights or weekends. */
#define PRIOR_NIGHTS 15.0
#define PRIOR_WEEKENDS 25.0
/* Of a squared move, in days of open variance, so that one night's news is not every night's. */
#define CLOSED_MOVE_MAX 16.0
#define CLOSURE_RATIO_MIN 0.1 /* a short Sunday bar has less than a day's variance */

void tv_nights_add(tv_nights *nights, const tv_trading_days *days, const tv_stretch *stretch,
                   double move, double day_variance) {
    const double open_days = stretch->open_s / days->day_open_s;
    if (!(day_variance > 0) || tv_stretch_is_outage(stretch) || open_days > 2)
        return;
    nights->today_closed += tv_lesser(move * move / day_variance, CLOSED_MOVE_MAX) - open_days;
    nights->today_has_weekend |= tv_stretch_has_weekend(stretch);
}

void tv_nights_end_day(tv_nights *nights, double day_variance) {
    if (day_variance > 0)
        tv_average_add(nights->today_has_weekend ? &nights->weekend : &nights->night,
                       tv_lesser(nights->today_closed, CLOSED_MOVE_MAX), TV_CLOSURE_MEMORY);
    nights->today_closed = 0;
    nights->today_has_weekend = false;
}

static double shrunk(const tv_average *own, double prior, double prior_count) {
    return (own->mean * own->count + prior * prior_count) / (own->count + prior_count);
}

static double night_share(const tv_nights *nights, const tv_trading_days *days) {
    if (days->daily)
        return 0;
    const double closed_over_open = TV_DAY_S / days->day_open_s - 1;
    const double prior = tv_lesser(CLOSED_SECOND_SHARE * closed_over_open, NIGHT_PRIOR_MAX);
    return tv_greater(shrunk(&nights->night, prior, PRIOR_NIGHTS), 0);
}

double tv_nights_ratio(const tv_nights *nights, const tv_trading_days *days, uint32_t count,
                       double weekends) {
    const double night = night_share(nights, days);
    const double weekend = shrunk(&nights->weekend, night + WEEKEND_PRIOR, PRIOR_WEEKENDS);
    return tv_greater(1 + night + (weekend - night) * weekends / count, CLOSURE_RATIO_MIN);
}
