#include "daemon/estimator/calendar/year.h"

#include "daemon/estimator/calendar/closure.h"
#include "proto/base/bounds.h"

#include <math.h>

#define WEEKLY_KEEP 0.995          /* about four years, so that holidays average out */
#define VARIANCE_MEMORY_DAYS 365.0 /* takes in four reports of earnings */
#define RECENT_MEMORY_DAYS 20.0    /* about as long as a level of volatility lasts */

/* A market with even an hour's daily break is taken to shut at weekends too. */
#define ROUND_THE_CLOCK 0.97
#define STOCK_SESSION_SHARE (6.5 / 24)

/* A move across a closure, squared, in days of open variance: counted up to this. A closure shorter
 * than a night, such as a halt, has that much less say, and none counts for more than a share of
 * all the open variance seen. */
#define CLOSED_MOVE_CAP 9.0
#define CLOSED_MOVE_SHARE_MAX 0.15
#define CLOSURE_RATIO_MAX 4.0

/* The open share is read only after whole days of trading, then whole weeks: between them it saws.
 */
static void read_first_week(tv_year *year) {
    const double trading_s = year->age_s - year->shut_s;
    if (trading_s < tv_greater(year->next_reading_s, TV_DAY_S))
        return;
    const double share = tv_lesser(year->open_s / trading_s, 1);
    const bool has_weekends = year->shut_s > 0 || share < ROUND_THE_CLOCK;
    year->days = share * (has_weekends ? TV_TRADING_DAYS_PER_YEAR : TV_DAYS_PER_YEAR);
    year->next_reading_s = (floor(trading_s / TV_DAY_S) + 1) * TV_DAY_S;
}

static void read_weeks(tv_year *year) {
    if (year->age_s < year->next_reading_s)
        return;
    year->days = year->open_s / year->wall_s * TV_DAYS_PER_YEAR;
    year->next_reading_s = (floor(year->age_s / TV_WEEK_S) + 1) * TV_WEEK_S;
    year->open_s *= WEEKLY_KEEP;
    year->wall_s *= WEEKLY_KEEP;
}

/* An outage says nothing of the market's calendar. */
static void pass_outage(tv_year *year, double wall_s) {
    if (year->age_s < TV_WEEK_S) {
        year->open_s = year->wall_s = year->age_s = year->next_reading_s = year->shut_s = 0;
        return;
    }
    const double odd_s = fmod(wall_s, TV_WEEK_S);
    year->open_s += odd_s * year->days / TV_DAYS_PER_YEAR;
    year->wall_s += odd_s;
    year->age_s += odd_s;
}

/* A short session leaves less slack, or its long night would round up to a day. */
static double whole_days_s(const tv_year *year, double closed_s) {
    const double session_s = year->open_s / ceil(tv_greater(year->age_s / TV_DAY_S, 1));
    const double slack_s = tv_lesser(TV_WHOLE_DAY_SLACK_S, session_s / 2);
    return tv_closure_whole_days(closed_s, slack_s) * TV_DAY_S;
}

void tv_year_add_time(tv_year *year, double open_s, double wall_s) {
    if (wall_s - open_s > TV_LONG_WEEKEND_S) {
        pass_outage(year, wall_s);
        return;
    }
    year->open_s += open_s;
    year->wall_s += wall_s;
    year->age_s += wall_s;
    if (year->age_s >= TV_WEEK_S) {
        read_weeks(year);
        return;
    }
    if (wall_s > open_s)
        year->shut_s += whole_days_s(year, wall_s - open_s);
    read_first_week(year);
}

/* In the first session after daily closes: it is as long as it takes to make their variance. */
static double days_from_history(const tv_year *year) {
    if (year->history_days > ROUND_THE_CLOCK * TV_DAYS_PER_YEAR || year->open_variance <= 0)
        return year->history_days;
    const double share = year->history_variance * year->open_s / TV_DAY_S / year->open_variance;
    return year->history_days * tv_within(share, STOCK_SESSION_SHARE, 1);
}

double tv_year_days(const tv_year *year, bool daily) {
    if (daily && year->age_s < TV_WEEK_S)
        return TV_TRADING_DAYS_PER_YEAR;
    if (year->days > 0)
        return year->days;
    if (year->history_variance > 0)
        return days_from_history(year);
    return year->shut_s > 0 ? TV_TRADING_DAYS_PER_YEAR : TV_DAYS_PER_YEAR;
}

void tv_year_start_from(tv_year *year, double days) {
    *year = (tv_year){.days = days * tv_year_closure_ratio(year)};
}

void tv_year_change_pace(tv_year *year, bool was_daily, bool is_faster) {
    if (!is_faster || year->age_s < TV_WEEK_S)
        *year = (tv_year){0};
    else if (was_daily)
        *year = (tv_year){.history_days = year->days, .history_variance = year->recent_variance};
    else
        tv_year_start_from(year, year->days);
}

void tv_year_add_open_variance(tv_year *year, double variance, double wall_s) {
    year->open_variance += variance;
    const double days = tv_lesser(wall_s / TV_DAY_S, 1);
    year->variance_days += days;
    const double day_variance = wall_s > TV_LONG_WEEKEND_S ? year->recent_variance : variance;
    year->recent_variance += (day_variance - days * year->recent_variance) /
                             tv_within(year->variance_days, 1, RECENT_MEMORY_DAYS);
    if (year->variance_days > VARIANCE_MEMORY_DAYS) {
        const double keep = VARIANCE_MEMORY_DAYS / year->variance_days;
        year->open_variance *= keep;
        year->closed_variance *= keep;
        year->variance_days = VARIANCE_MEMORY_DAYS;
    }
}

void tv_year_add_closed_move(tv_year *year, double move, double open_variance, double wall_s) {
    const double day = (year->open_variance + open_variance) / tv_greater(year->variance_days, 1);
    if (!(day > 0))
        return;
    const double most =
        tv_lesser(CLOSED_MOVE_CAP * day * tv_lesser(wall_s / TV_NIGHT_S, 1),
                  CLOSED_MOVE_SHARE_MAX * year->open_variance + CLOSED_MOVE_CAP * open_variance);
    year->closed_variance += tv_lesser(move * move, most) - open_variance;
    year->open_variance += open_variance;
}

double tv_year_closure_ratio(const tv_year *year) {
    if (year->open_variance <= 0)
        return 1;
    return tv_within(1 + year->closed_variance / year->open_variance, 1, CLOSURE_RATIO_MAX);
}

/* The past counts in whole weeks, so that readings stay in step with the live feed's weeks. */
static void merge_time(tv_year *year, const tv_year *past) {
    if (past->age_s < TV_WEEK_S) {
        if (year->age_s < past->age_s && past->days > 0)
            year->days = past->days;
        return;
    }
    const double read_s = year->age_s < TV_WEEK_S ? 0 : year->wall_s;
    const double weeks =
        floor(tv_lesser(past->wall_s, TV_WEEK_S / (1 - WEEKLY_KEEP) - read_s) / TV_WEEK_S);
    const double wall_s = tv_greater(weeks, 1) * TV_WEEK_S;
    year->days += (past->days - year->days) * wall_s / (wall_s + read_s);
    year->open_s += wall_s * past->days / TV_DAYS_PER_YEAR;
    year->wall_s += wall_s;
    year->age_s += wall_s;
    year->next_reading_s = (floor(year->age_s / TV_WEEK_S) + 1) * TV_WEEK_S;
}

void tv_year_merge(tv_year *year, const tv_year *past) {
    merge_time(year, past);
    const double days = tv_lesser(past->variance_days, VARIANCE_MEMORY_DAYS - year->variance_days);
    if (days <= 0)
        return;
    const double own = tv_lesser(year->variance_days / RECENT_MEMORY_DAYS, 1);
    const double recent = tv_lesser(days / RECENT_MEMORY_DAYS, 1 - own);
    year->recent_variance +=
        (past->recent_variance - year->recent_variance) * recent / (own + recent);
    year->open_variance += past->open_variance * days / past->variance_days;
    year->closed_variance += past->closed_variance * days / past->variance_days;
    year->variance_days += days;
}

void tv_year_merge_closes(tv_year *year, const tv_year *closes) {
    if (closes->age_s < TV_WEEK_S || year->history_variance > 0)
        return;
    year->history_days = closes->days;
    year->history_variance = closes->recent_variance;
}

void tv_year_fill(tv_year *year, double open_s, double wall_s, double ago_s) {
    open_s = tv_lesser(open_s, year->wall_s - year->open_s);
    if (open_s <= 0 || ago_s > year->age_s)
        return;
    const double variance = year->open_s > 0 ? year->open_variance * open_s / year->open_s : 0;
    year->closed_variance -= tv_within(variance, 0, tv_greater(year->closed_variance, 0));
    year->open_s += open_s;
    if (year->age_s < TV_WEEK_S) {
        year->shut_s = tv_greater(year->shut_s - ceil(wall_s / TV_DAY_S) * TV_DAY_S, 0);
        year->next_reading_s = 0;
        read_first_week(year);
    } else if (year->age_s - ago_s < year->next_reading_s - TV_WEEK_S) { /* it has been read */
        year->days =
            tv_lesser(year->days + open_s / year->wall_s * TV_DAYS_PER_YEAR, TV_DAYS_PER_YEAR);
    }
}
