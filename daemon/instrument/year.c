#include "daemon/instrument/year.h"

#include "daemon/instrument/units.h"
#include "proto/base/bounds.h"

#include <math.h>

#define WEEKLY_KEEP 0.995 /* about four years, so that holidays average out */
#define VARIANCE_MEMORY_DAYS 365.0

/* Past a long weekend, silence is an outage and says nothing of the market's calendar. */
#define LONGEST_CLOSURE_S (4.0 * TV_DAY_S)
#define WEEKEND_S (1.5 * TV_DAY_S)
#define ROUND_THE_CLOCK 0.9

/* A move across a closure, squared, in days of open variance: counted up to the first, and beyond
 * the second taken for a split or a roll. */
#define CLOSED_MOVE_CAP 9.0
#define CLOSED_MOVE_SPLIT 100.0
#define CLOSURE_RATIO_MAX 4.0

/* The open share is read only after whole days, then whole weeks: between them it saws. */
static void take_reading(tv_year *year) {
    const double share = year->open_s / year->wall_s;
    const bool first_week = year->age_s < TV_WEEK_S;
    const bool weekend_to_come = first_week && !year->saw_weekend && share < ROUND_THE_CLOCK;
    year->days = share * (weekend_to_come ? TV_TRADING_DAYS_PER_YEAR : TV_DAYS_PER_YEAR);
    const double period_s = first_week ? TV_DAY_S : TV_WEEK_S;
    year->next_reading_s = (floor(year->age_s / period_s) + 1) * period_s;
    if (!first_week) {
        year->open_s *= WEEKLY_KEEP;
        year->wall_s *= WEEKLY_KEEP;
    }
}

void tv_year_add_time(tv_year *year, double open_s, double wall_s) {
    year->saw_weekend |= wall_s - open_s > WEEKEND_S;
    year->open_s += open_s;
    year->wall_s += tv_lesser(wall_s, open_s + LONGEST_CLOSURE_S);
    year->age_s += wall_s;
    if (year->age_s >= tv_greater(year->next_reading_s, TV_DAY_S))
        take_reading(year);
}

double tv_year_days(const tv_year *year, bool daily) {
    if (daily && year->age_s < TV_WEEK_S)
        return TV_TRADING_DAYS_PER_YEAR;
    return year->days > 0 ? year->days : TV_DAYS_PER_YEAR;
}

void tv_year_add_open_variance(tv_year *year, double variance, double wall_s) {
    year->open_variance += variance;
    year->variance_days += tv_lesser(wall_s / TV_DAY_S, 1);
    if (year->variance_days > VARIANCE_MEMORY_DAYS) {
        const double keep = VARIANCE_MEMORY_DAYS / year->variance_days;
        year->open_variance *= keep;
        year->closed_variance *= keep;
        year->variance_days = VARIANCE_MEMORY_DAYS;
    }
}

void tv_year_add_closed_move(tv_year *year, double move, double open_variance) {
    const double day = (year->open_variance + open_variance) / tv_greater(year->variance_days, 1);
    if (move * move >= CLOSED_MOVE_SPLIT * day)
        return;
    year->closed_variance += tv_lesser(move * move, CLOSED_MOVE_CAP * day) - open_variance;
    year->open_variance += open_variance;
}

double tv_year_closure_ratio(const tv_year *year) {
    if (year->open_variance <= 0)
        return 1;
    return tv_within(1 + year->closed_variance / year->open_variance, 1, CLOSURE_RATIO_MAX);
}
