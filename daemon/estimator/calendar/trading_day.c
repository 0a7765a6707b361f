#include "daemon/estimator/calendar/trading_day.h"

#include "daemon/estimator/calendar/closure.h"
#include "proto/base/bounds.h"

#define CLOSURE_MIN_S 1.0 /* a shorter one is the rounding of open time */

#define WEEKEND_DAYS_MAX 2.0 /* any more are holidays */
#define WEEKEND_TOLERANCE_S (6.0 * TV_HOUR_S)
#define WEEKEND_VOTES_MAX 6.0

static double whole_days_shut(const tv_stretch *stretch) {
    return tv_closure_whole_days(stretch->wall_s - stretch->open_s, TV_WHOLE_DAY_SLACK_S);
}

/* A clock of steps runs ahead of the wall, and a hole among closes counts for its trading days. */
static double trading_s(const tv_stretch *stretch) {
    return tv_greater(stretch->wall_s - whole_days_shut(stretch) * TV_DAY_S, stretch->open_s);
}

bool tv_stretch_has_weekend(const tv_stretch *stretch) {
    return whole_days_shut(stretch) > 0;
}

bool tv_stretch_has_closure(const tv_stretch *stretch) {
    return stretch->daily ? tv_stretch_has_weekend(stretch)
                          : stretch->wall_s - stretch->open_s > CLOSURE_MIN_S;
}

bool tv_stretch_is_outage(const tv_stretch *stretch) {
    return stretch->wall_s - stretch->open_s > TV_LONG_WEEKEND_S;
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
static void follow_weekends(tv_trading_days *days, const tv_stretch *stretch) {
    const double now_s = (double)stretch->time_ns / TV_NS_PER_S;
    const double shut_days = whole_days_shut(stretch);
    if (shut_days > 0 && !tv_stretch_is_outage(stretch))
        vote_for_weekend(days, now_s - (stretch->wall_s + shut_days * TV_DAY_S) / 2, shut_days);
    const double late_s = now_s - WEEKEND_TOLERANCE_S - days->weekend_s;
    if (days->weekend_votes > 0 && late_s > 0) {
        days->weekend_s += ceil(late_s / TV_WEEK_S) * TV_WEEK_S;
        days->weekend_votes -= 1;
    }
}

/* Until a week has shown otherwise, a market is taken to shut at weekends. */
static double day_open_s(const tv_trading_days *days, const tv_stretch *stretch) {
    if (stretch->daily && stretch->counts_holidays)
        return TV_DAY_S;
    if (stretch->told_days > 0)
        return TV_DAY_S * tv_within(stretch->clock_days / stretch->told_days, 1.0 / TV_DAY_S, 1);
    const double shut_days = days->weekend_votes > 0     ? days->weekend_days
                             : days->paced_s < TV_WEEK_S ? WEEKEND_DAYS_MAX
                                                         : 0;
    const double weeks = stretch->counts_holidays && shut_days > 0 ? TV_TRADING_DAYS_PER_YEAR / 5
                                                                   : TV_DAYS_PER_YEAR / 7;
    return TV_DAY_S * tv_within(stretch->clock_days / (weeks * (7 - shut_days)), 1.0 / TV_DAY_S, 1);
}

bool tv_trading_days_add(tv_trading_days *days, const tv_stretch *stretch) {
    const double added_s = trading_s(stretch), day = floor(days->paced_s / TV_DAY_S);
    days->trading_s += added_s;
    days->paced_s += added_s;
    follow_weekends(days, stretch);
    days->day_open_s = day_open_s(days, stretch);
    days->per_year = stretch->clock_days * TV_DAY_S / days->day_open_s;
    return stretch->daily || floor(days->paced_s / TV_DAY_S) != day;
}

void tv_trading_days_restart(tv_trading_days *days, bool daily) {
    *days = (tv_trading_days){.trading_s = days->trading_s, .daily = daily};
}

bool tv_trading_days_are_known(const tv_trading_days *days) {
    return days->paced_s >= TV_DAY_S;
}

void tv_trading_days_merge(tv_trading_days *days, const tv_trading_days *past, int64_t now_ns) {
    if (past && past->weekend_votes > days->weekend_votes) {
        days->weekend_s = past->weekend_s;
        days->weekend_days = past->weekend_days;
        days->weekend_votes = past->weekend_votes;
    }
    if (past && past->paced_s > days->paced_s) {
        days->day_open_s = past->day_open_s;
        days->per_year = past->per_year;
    }
    days->paced_s += past ? floor(past->paced_s / TV_DAY_S) * TV_DAY_S : 0;
    const double now_s = (double)now_ns / TV_NS_PER_S;
    if (days->weekend_votes > 0 && days->weekend_s < now_s)
        days->weekend_s += ceil((now_s - days->weekend_s) / TV_WEEK_S) * TV_WEEK_S;
}
