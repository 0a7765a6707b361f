#include "daemon/estimator/risk/trading_day.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

#include <math.h>

/* A weekend of exactly two days must not round down to one, even when the clocks change in it. */
#define WHOLE_DAY_SLACK_S (2.0 * TV_HOUR_S)
#define CLOSURE_MIN_S 1.0 /* a shorter one is the rounding of open time */

#define WEEKEND_DAYS_MAX 2.0 /* any more are holidays */
#define WEEKEND_TOLERANCE_S (6.0 * TV_HOUR_S)
#define WEEKEND_VOTES_MAX 6.0

/* A closed second has about this share of an open one's variance, which gives a stock's night
 * nearly half of its session's. A weekend adds to the night so much of a day. */
#define CLOSED_SECOND_SHARE 0.16
#define NIGHT_PRIOR_MAX 0.6
#define WEEKEND_PRIOR 0.12
/* Those count for so many nights or weekends. */
#define PRIOR_NIGHTS 15.0
#define PRIOR_WEEKENDS 25.0
/* Of a squared move, in days of open variance. More may be a split or a roll. */
#define CLOSED_MOVE_MAX 16.0
#define CLOSURE_RATIO_MIN 0.1 /* a short Sunday bar has less than a day's variance */

static double whole_days_shut(const tv_risk_step *step) {
    return floor(tv_greater(step->wall_s - step->open_s + WHOLE_DAY_SLACK_S, 0) / TV_DAY_S);
}

/* A clock of steps runs ahead of the wall, and a hole among closes counts for its trading days. */
double tv_step_trading_s(const tv_risk_step *step) {
    return tv_greater(step->wall_s - whole_days_shut(step) * TV_DAY_S, step->open_s);
}

bool tv_step_has_closure(const tv_risk_step *step) {
    return step->daily ? whole_days_shut(step) > 0 : step->wall_s - step->open_s > CLOSURE_MIN_S;
}

bool tv_step_is_outage(const tv_risk_step *step) {
    return step->wall_s - step->open_s > TV_LONG_WEEKEND_S;
}

static void vote_for_weekend(tv_trading_days *days, double middle_s, double length_days) {
    const bool agrees = fabs(middle_s - days->weekend_s) < WEEKEND_TOLERANCE_S;
    if (!agrees && days->weekend_votes > 1) {
        days->weekend_votes -= 1;
        return;
    }
    days->weekend_votes = agrees ? tv_lesser(days->weekend_votes + 1, WEEKEND_VOTES_MAX) : 1;
    days->weekend_s = middle_s + TV_WEEK_S;
    days->weekend_days = tv_lesser(length_days, WEEKEND_DAYS_MAX);
}

/* A weekend is placed in the middle of the night that it prolongs, well clear of both sessions. */
static void follow_weekends(tv_trading_days *days, const tv_risk_step *step) {
    const double now_s = (double)step->time_ns / TV_NS_PER_S, shut_days = whole_days_shut(step);
    if (shut_days > 0 && !tv_step_is_outage(step))
        vote_for_weekend(days, now_s - (step->wall_s + shut_days * TV_DAY_S) / 2, shut_days);
    const double late_s = now_s - WEEKEND_TOLERANCE_S - days->weekend_s;
    if (days->weekend_votes > 0 && late_s > 0) {
        days->weekend_s += ceil(late_s / TV_WEEK_S) * TV_WEEK_S;
        days->weekend_votes -= 1;
    }
}

/* Until a week has shown otherwise, a market is taken to shut at weekends. */
static double day_open_s(const tv_trading_days *days, const tv_risk_step *step) {
    if (step->daily && step->counts_holidays)
        return TV_DAY_S;
    const double shut_days = days->weekend_votes > 0     ? days->weekend_days
                             : days->paced_s < TV_WEEK_S ? WEEKEND_DAYS_MAX
                                                         : 0;
    const double weeks = step->counts_holidays && shut_days > 0 ? TV_TRADING_DAYS_PER_YEAR / 5
                                                                : TV_DAYS_PER_YEAR / 7;
    return TV_DAY_S * tv_within(step->clock_days / (weeks * (7 - shut_days)), 1.0 / TV_DAY_S, 1);
}

static void add_closure(tv_trading_days *days, const tv_risk_step *step, double day_variance) {
    const double open_days = step->open_s / days->day_open_s;
    if (!(day_variance > 0) || tv_step_is_outage(step) || open_days > 2)
        return;
    days->today_closed +=
        tv_lesser(step->move * step->move / day_variance, CLOSED_MOVE_MAX) - open_days;
    days->today_has_weekend |= whole_days_shut(step) > 0;
}

bool tv_trading_days_add(tv_trading_days *days, const tv_risk_step *step, double day_variance) {
    const double step_s = tv_step_trading_s(step), day = floor(days->paced_s / TV_DAY_S);
    days->trading_s += step_s;
    days->paced_s += step_s;
    follow_weekends(days, step);
    days->day_open_s = day_open_s(days, step);
    days->per_year = step->clock_days * TV_DAY_S / days->day_open_s;
    if (tv_step_has_closure(step))
        add_closure(days, step, day_variance);
    if (!step->daily && floor(days->paced_s / TV_DAY_S) == day)
        return false;
    if (day_variance > 0)
        tv_average_add(days->today_has_weekend ? &days->weekend : &days->night,
                       tv_lesser(days->today_closed, CLOSED_MOVE_MAX), TV_CLOSURE_MEMORY);
    days->today_closed = 0;
    days->today_has_weekend = false;
    return true;
}

void tv_trading_days_restart(tv_trading_days *days, bool daily) {
    *days = (tv_trading_days){.trading_s = days->trading_s, .daily = daily};
}

bool tv_trading_days_are_known(const tv_trading_days *days) {
    return days->paced_s >= TV_DAY_S;
}

static double shrunk(const tv_average *own, double prior, double prior_count) {
    return (own->mean * own->count + prior * prior_count) / (own->count + prior_count);
}

static double night_share(const tv_trading_days *days) {
    if (days->daily)
        return 0;
    const double closed_over_open = TV_DAY_S / days->day_open_s - 1;
    const double prior = tv_lesser(CLOSED_SECOND_SHARE * closed_over_open, NIGHT_PRIOR_MAX);
    return tv_greater(shrunk(&days->night, prior, PRIOR_NIGHTS), 0);
}

static double weekends_within(const tv_trading_days *days, int64_t time_ns, uint32_t count) {
    const double wait_days = (days->weekend_s - (double)time_ns / TV_NS_PER_S) / TV_DAY_S;
    if (days->weekend_votes == 0 || wait_days >= count)
        return 0;
    return ceil((count - tv_greater(wait_days, 0)) / (7 - days->weekend_days));
}

double tv_trading_days_closure_ratio(const tv_trading_days *days, int64_t time_ns, uint32_t count) {
    const double night = night_share(days);
    const double weekend = shrunk(&days->weekend, night + WEEKEND_PRIOR, PRIOR_WEEKENDS);
    const double weekends = weekends_within(days, time_ns, count);
    return tv_greater(1 + night + (weekend - night) * weekends / count, CLOSURE_RATIO_MIN);
}
