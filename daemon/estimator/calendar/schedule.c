#include "daemon/estimator/calendar/schedule.h"

#include "daemon/estimator/calendar/closure.h"
#include "daemon/estimator/calendar/sessions.h"
#include "proto/base/bounds.h"

/* Under `hours`, a gap with this much trading in it is an ordinary return, closure or not. */
#define ORDINARY_OPEN_S (2.0 * TV_HOUR_S)
/* Open time is a difference of seconds in the week, and has their rounding. */
#define ROUNDING_S 1e-6
/* Among closes, a silence longer than any holiday is a hole, through which the price moved. */
#define HOLE_GAPS 12.0

/* The shortest closures that come again, such as a lunch break, last about an hour. */
#define CLOSURE_MIN_S (0.75 * TV_HOUR_S)
/* Last weekend still tells of this one, and so does the one before if that was missed. */
#define CLOSURE_AGE_MAX_S (15.0 * TV_DAY_S)
/* A close this near to an hour early or late is taken for a change of daylight saving. */
#define SHIFT_SLACK_S 120.0

/* A closure lasts one usual gap. A weekend between daily closes is then a day like the others. */
static void step_by_pace(const tv_pace *pace, const tv_year *year, tv_elapsed *step) {
    if (tv_pace_is_daily(pace) && step->wall_s > HOLE_GAPS * tv_pace_usual_s(pace)) {
        step->open_s = step->wall_s * tv_year_days(year, true) / TV_DAYS_PER_YEAR;
    } else if (step->wall_s > tv_pace_closure_s(pace)) {
        step->open_s = tv_pace_wait_s(pace);
        step->closed = !tv_pace_is_daily(pace);
    }
}

static bool is_over_a_closure(const tv_pace *pace, const tv_elapsed *step) {
    if (step->open_s == 0)
        return step->wall_s > 0;
    return step->open_s < step->wall_s - ROUNDING_S && step->open_s < ORDINARY_OPEN_S &&
           !tv_pace_is_daily(pace);
}

/* False on a date with no session: ticks that come then are believed, and not the calendar. */
static bool step_by_sessions(const tv_market *market, const tv_pace *pace, int64_t from_ns,
                             int64_t to_ns, tv_elapsed *step) {
    const double open_s = tv_sessions_open_s(market, from_ns, to_ns);
    if (open_s > step->wall_s - ROUNDING_S)
        return true;
    if (!tv_sessions_touch_date(market, tv_floor_div(to_ns, TV_NS_PER_S)))
        return false;
    step->open_s = open_s;
    step->closed = is_over_a_closure(pace, step);
    return true;
}

tv_elapsed tv_schedule_step(const tv_calendar *calendar, const tv_pace *pace, const tv_year *year,
                            int64_t from_ns, int64_t to_ns) {
    const double wall_s = tv_seconds_between(from_ns, to_ns);
    tv_elapsed step = {.open_s = wall_s, .wall_s = wall_s};
    switch (calendar->clock) {
    case TV_CLOCK_AUTO:
        if (!calendar->market || tv_schedule_is_daily(calendar, pace, wall_s) ||
            !step_by_sessions(calendar->market, pace, from_ns, to_ns, &step))
            step_by_pace(pace, year, &step);
        break;
    case TV_CLOCK_HOURS:
        step.open_s = tv_hours_open_s(&calendar->hours, calendar->zone, from_ns, to_ns);
        step.closed = is_over_a_closure(pace, &step);
        break;
    case TV_CLOCK_CALENDAR:
        break;
    case TV_CLOCK_STEPS:
        step.open_s = TV_DAY_S;
        break;
    }
    return step;
}

bool tv_schedule_is_outage(double silence_s) {
    return silence_s > TV_LONG_WEEKEND_S;
}

/* How much of a silence a past one covers, if it comes again daily, or weekly if it is longer. */
static double covered_s(const tv_hole *gap, int64_t last_ns, double silence_s) {
    const double length_s = tv_seconds_between(gap->from_ns, gap->to_ns),
                 age_s = tv_seconds_between(gap->from_ns, last_ns);
    if (length_s < CLOSURE_MIN_S || length_s > TV_LONG_WEEKEND_S || age_s > CLOSURE_AGE_MAX_S)
        return 0;
    const double period_s = length_s < TV_DAY_S ? TV_DAY_S : TV_WEEK_S;
    double start_s = -remainder(age_s, period_s); /* from the last tick */
    if (age_s + start_s < period_s / 2)
        return 0; /* that is the gap itself, and not its return */
    if (fabs(fabs(start_s) - TV_HOUR_S) < SHIFT_SLACK_S)
        start_s = 0;
    return fmax(0, fmin(start_s + length_s, silence_s) - fmax(start_s, 0));
}

double tv_schedule_shut_s(const tv_schedule *schedule, int64_t from_ns, int64_t to_ns) {
    const tv_calendar *calendar = schedule->calendar;
    const double silence_s = tv_seconds_between(from_ns, to_ns);
    if (tv_pace_is_daily(schedule->pace))
        return 0;
    if (tv_calendar_has_hours(calendar))
        return silence_s - tv_calendar_open_s(calendar, from_ns, to_ns);
    double shut_s = 0;
    for (size_t i = 0; calendar->clock == TV_CLOCK_AUTO && i < schedule->holes->count; i++)
        shut_s = fmax(shut_s, covered_s(&schedule->holes->holes[i], schedule->now_ns, silence_s));
    return shut_s;
}

bool tv_schedule_is_shut_day(const tv_schedule *schedule) {
    const tv_market *market = schedule->calendar->market;
    if (!schedule->daily)
        return !tv_sessions_touch_date(market, tv_floor_div(schedule->now_ns, TV_NS_PER_S));
    const int64_t date = tv_schedule_date(schedule, schedule->now_ns);
    return tv_market_session(market, tv_market_index_on(market, date)).day != date;
}

bool tv_schedule_is_past_sessions(const tv_schedule *schedule) {
    const tv_market_facts *facts = tv_market_describe(schedule->calendar->market);
    const int64_t date = tv_schedule_date(schedule, schedule->now_ns);
    return date < facts->first_day || date > facts->last_day;
}
