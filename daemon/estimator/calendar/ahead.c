/* The schedule's answers about what lies ahead. */
#include "daemon/estimator/calendar/schedule.h"

#include "daemon/estimator/calendar/closure.h"
#include "daemon/estimator/calendar/sessions.h"
#include "proto/base/bounds.h"

#define BIN_S ((double)TV_DAY_S / TV_FINE_BINS)
#define ROUND_THE_CLOCK 0.97 /* of a day, from which the minutes that did not trade are chance */
/* With no sessions told, an instant from this hour on may be after the close: that of most markets
 * in their own zone, or in UTC the last of them. */
enum { LOCAL_CLOSE_HOUR = 16, UTC_CLOSE_HOUR = 20 };

static double now_s(const tv_schedule *schedule) {
    return (double)schedule->now_ns / TV_NS_PER_S;
}

int64_t tv_schedule_date(const tv_schedule *schedule, int64_t time_ns) {
    const tv_calendar *calendar = schedule->calendar;
    const int64_t time_s = tv_floor_div(time_ns, TV_NS_PER_S);
    if (schedule->daily && time_ns % (TV_DAY_S * TV_NS_PER_S) == 0)
        return time_s / TV_DAY_S;
    return calendar->market
               ? tv_sessions_date(calendar->market, time_s)
               : tv_floor_div(time_s + tv_zone_offset_s(calendar->zone, time_s), TV_DAY_S);
}

int64_t tv_schedule_date_begun(const tv_schedule *schedule) {
    const tv_market *market = schedule->calendar->market;
    if (!market || schedule->daily)
        return tv_schedule_date(schedule, schedule->now_ns);
    const int64_t index =
        tv_market_index_at(market, tv_floor_div(schedule->now_ns, TV_NS_PER_S) - 1);
    return tv_market_session(market, index).day;
}

double tv_schedule_reach_s(const tv_schedule *schedule, int64_t time_ns) {
    return schedule->daily ? (double)(tv_schedule_date(schedule, time_ns) + 1) * TV_DAY_S
                           : (double)time_ns / TV_NS_PER_S;
}

double tv_schedule_date_start_s(const tv_schedule *schedule, int64_t date) {
    const tv_calendar *calendar = schedule->calendar;
    const int64_t midnight_s = date * TV_DAY_S;
    if (schedule->daily)
        return (double)midnight_s;
    if (!calendar->market)
        return (double)(midnight_s - tv_zone_offset_s(calendar->zone, midnight_s));
    /* Just after the close before, so that trades outside the hours fall on the right side. */
    const int64_t index = tv_market_index_on(calendar->market, date);
    return (double)tv_market_session(calendar->market, index - 1).close_s + 1;
}

int64_t tv_schedule_date_instant_ns(const tv_schedule *schedule, int64_t date, bool after) {
    const tv_market *market = schedule->calendar->market;
    if (market) {
        const tv_session session = tv_market_session(market, tv_market_index_on(market, date));
        if (session.day == date)
            return tv_ns_of((double)(after ? session.close_s : session.open_s));
    }
    return tv_ns_of((double)((date + after) * TV_DAY_S - after));
}

int64_t tv_schedule_close_after(const tv_schedule *schedule, int64_t time_ns, bool *is_sure) {
    const tv_calendar *calendar = schedule->calendar;
    const int64_t time_s = tv_floor_div(time_ns, TV_NS_PER_S);
    *is_sure = true;
    if (calendar->market)
        return tv_market_session(calendar->market, tv_market_index_at(calendar->market, time_s))
            .day;
    const int64_t local_s = time_s + tv_zone_offset_s(calendar->zone, time_s);
    const int64_t date = tv_floor_div(local_s, TV_DAY_S);
    *is_sure = (local_s - date * TV_DAY_S) / TV_HOUR_S <
               (calendar->zone ? LOCAL_CLOSE_HOUR : UTC_CLOSE_HOUR);
    return date;
}

static tv_days_ahead told_days_ahead(const tv_schedule *schedule, uint32_t count) {
    const tv_market *market = schedule->calendar->market;
    const int64_t whole_s = tv_floor_div(schedule->now_ns, TV_NS_PER_S);
    int64_t index =
        schedule->daily
            ? tv_market_index_on(market, tv_schedule_date(schedule, schedule->now_ns) + 1) - 1
            : tv_market_index_at(market, whole_s);
    if (!schedule->daily && whole_s < tv_market_session(market, index).open_s)
        index--;
    const tv_session last = tv_market_session(market, index + count);
    tv_days_ahead ahead = {.open_s = count * schedule->days->day_open_s,
                           .weekends = tv_sessions_weekends(market, index, index + count),
                           .end_s = (double)(last.day + 1) * TV_DAY_S};
    if (schedule->daily)
        return ahead;
    /* As long before the close as it is now, so that a half day ends with its close. */
    const double left_s =
        tv_greater((double)(tv_market_session(market, index).close_s - whole_s), 0);
    ahead.end_s = tv_greater((double)last.close_s - left_s, (double)last.open_s);
    if (schedule->calendar->clock == TV_CLOCK_AUTO)
        ahead.open_s = tv_greater(
            tv_sessions_open_s(market, tv_ns_of((double)whole_s), tv_ns_of(ahead.end_s)), 1);
    return ahead;
}

tv_days_ahead tv_schedule_days_ahead(const tv_schedule *schedule, uint32_t count) {
    if (schedule->calendar->market && schedule->calendar->clock != TV_CLOCK_CALENDAR)
        return told_days_ahead(schedule, count);
    const tv_trading_days *days = schedule->days;
    const double wait_days = (days->weekend_s - now_s(schedule)) / TV_DAY_S;
    tv_days_ahead ahead = {.open_s = count * days->day_open_s};
    if (days->weekend_votes > 0 && wait_days < count)
        ahead.weekends = ceil((count - tv_greater(wait_days, 0)) / (7 - days->weekend_days));
    ahead.end_s = tv_schedule_reach_s(schedule, schedule->now_ns) +
                  (count + ahead.weekends * days->weekend_days) * TV_DAY_S;
    return ahead;
}

uint32_t tv_schedule_days_until(const tv_schedule *schedule, int64_t date, uint32_t most) {
    if (date <= tv_schedule_date(schedule, schedule->now_ns))
        return 0;
    const double limit_s = schedule->daily ? (double)(date + 1) * TV_DAY_S
                                           : tv_schedule_date_start_s(schedule, date + 1);
    uint32_t within = 1, beyond = most + 2;
    while (beyond - within > 1) {
        const uint32_t middle = (within + beyond) / 2;
        if (tv_schedule_days_ahead(schedule, middle).end_s <= limit_s)
            within = middle;
        else
            beyond = middle;
    }
    return within;
}

/* Of the time from now, the seconds that lie in weekends. */
static double weekend_part_s(const tv_schedule *schedule, double to_s) {
    const tv_trading_days *days = schedule->days;
    const double since_s = to_s - tv_greater(days->weekend_s, now_s(schedule));
    if (days->weekend_votes == 0 || since_s <= 0)
        return 0;
    const double length_s = days->weekend_days * TV_DAY_S, weeks = floor(since_s / TV_WEEK_S);
    return weeks * length_s + tv_lesser(since_s - weeks * TV_WEEK_S, length_s);
}

/* Whole days count for their usual length, and the rest by the minutes in which it trades. While
 * it trades at an unusual hour, it is taken to go on. */
static double learned_open_s(const tv_schedule *schedule, double to_s) {
    const double trading_s = to_s - now_s(schedule) - weekend_part_s(schedule, to_s);
    const double day_open_s = schedule->days->day_open_s, whole = floor(trading_s / TV_DAY_S);
    double left_s = trading_s - whole * TV_DAY_S, open_s = whole * day_open_s;
    const double from_s = fmod(tv_calendar_week_s(schedule->calendar, schedule->now_ns), TV_DAY_S);
    int bin = (int)(from_s / BIN_S);
    if (day_open_s >= ROUND_THE_CLOCK * TV_DAY_S ||
        !(tv_day_habit_is_open(schedule->habit, bin, schedule->habit_days) ||
          tv_day_habit_is_open(schedule->habit, (bin + TV_FINE_BINS - 1) % TV_FINE_BINS,
                               schedule->habit_days)))
        return open_s + left_s;
    for (double part_s = (bin + 1) * BIN_S - from_s; left_s > 0; part_s = BIN_S) {
        if (tv_day_habit_is_open(schedule->habit, bin, schedule->habit_days))
            open_s += tv_lesser(part_s, left_s);
        left_s -= part_s;
        bin = (bin + 1) % TV_FINE_BINS;
    }
    return open_s;
}

double tv_schedule_open_until_s(const tv_schedule *schedule, double to_s) {
    const tv_calendar *calendar = schedule->calendar;
    if (to_s <= now_s(schedule))
        return 0;
    if (calendar->clock == TV_CLOCK_CALENDAR)
        return to_s - now_s(schedule);
    if (!tv_calendar_has_hours(calendar))
        return learned_open_s(schedule, to_s);
    const int64_t to_ns = tv_ns_of(to_s);
    return to_ns > schedule->now_ns ? tv_calendar_open_s(calendar, schedule->now_ns, to_ns) : 0;
}

bool tv_schedule_is_open(const tv_schedule *schedule, double time_s) {
    return tv_schedule_open_until_s(schedule, time_s + 2) >
           tv_schedule_open_until_s(schedule, time_s);
}
