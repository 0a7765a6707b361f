#include "daemon/estimator/calendar/clock.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

/* If trades came at random, one wait in 160,000 would be this many times the mean. A shorter run
 * than half an hour is a calm, whatever the pace. */
#define CLOSURE_WAITS 12.0
#define REPEATED_MIN_S 1800.0
#define WAITS_TO_KNOW 4.0
#define WAIT_MEMORY 1000.0 /* enough to take in the slow hours of a thin market's day */

/* A run of repeats that is far longer than the usual wait is a closure, as a silence would be. */
bool tv_clock_is_shut(const tv_clock *clock) {
    const double run_s = clock->repeated.open_s;
    return run_s > REPEATED_MIN_S && run_s > CLOSURE_WAITS * clock->wait_s.mean &&
           clock->wait_s.count >= WAITS_TO_KNOW && run_s > tv_pace_closure_s(&clock->pace);
}

static void end_run(tv_clock *clock, tv_elapsed *run) {
    if (tv_clock_is_shut(clock)) {
        run->open_s = clock->wait_s.mean;
        run->closed = true;
    }
    if (run->open_s > 0)
        tv_average_add(&clock->wait_s, run->open_s, WAIT_MEMORY);
    tv_year_add_time(&clock->year, run->open_s, run->wall_s);
}

tv_elapsed tv_clock_advance(tv_clock *clock, const tv_calendar *calendar, int64_t time_ns,
                            bool repeats) {
    tv_elapsed step =
        tv_schedule_step(calendar, &clock->pace, &clock->year, clock->time_ns, time_ns);
    const double wall_s = step.wall_s;
    const bool is_faster = wall_s < clock->pace.gap_s.mean;
    const bool was_daily = tv_pace_is_daily(&clock->pace);
    tv_elapsed run = {.open_s = clock->repeated.open_s + step.open_s,
                      .wall_s = clock->repeated.wall_s + wall_s,
                      .closed = clock->repeated.closed || step.closed};
    if (calendar->clock == TV_CLOCK_AUTO && was_daily)
        tv_year_add_time(&clock->year, step.open_s, wall_s);
    else if (calendar->clock == TV_CLOCK_AUTO && !repeats)
        end_run(clock, &run);
    clock->repeated = repeats ? run : (tv_elapsed){0};
    step = repeats ? (tv_elapsed){0} : run;
    step.new_pace = wall_s > 0 && tv_pace_add(&clock->pace, wall_s);
    if (step.new_pace) {
        tv_year_change_pace(&clock->year, was_daily, is_faster);
        clock->wait_s = (tv_average){0};
    }
    clock->time_ns = time_ns;
    return step;
}

void tv_clock_merge(tv_clock *clock, const tv_clock *past) {
    if (past->pace.gap_s.count == 0)
        return;
    if (tv_pace_is_like(&clock->pace, &past->pace))
        tv_pace_merge(&clock->pace, &past->pace);
    if (tv_pace_is_daily(&clock->pace) == tv_pace_is_daily(&past->pace))
        tv_year_merge(&clock->year, &past->year);
    else if (tv_pace_is_daily(&past->pace))
        tv_year_merge_closes(&clock->year, &past->year);
}

double tv_clock_days_per_year(const tv_clock *clock, const tv_calendar *calendar) {
    switch (calendar->clock) {
    case TV_CLOCK_AUTO:
        if (tv_schedule_keeps_hours(calendar, &clock->pace))
            return tv_market_describe(calendar->market)->open_s_per_year / TV_DAY_S;
        return tv_year_days(&clock->year, tv_pace_is_daily(&clock->pace));
    case TV_CLOCK_HOURS:
        return TV_DAYS_PER_YEAR * tv_hours_weekly_s(&calendar->hours) / TV_WEEK_S;
    case TV_CLOCK_STEPS:
        return TV_TRADING_DAYS_PER_YEAR;
    case TV_CLOCK_CALENDAR:
        break;
    }
    return TV_DAYS_PER_YEAR;
}

tv_stretch tv_clock_stretch(const tv_clock *clock, const tv_calendar *calendar, int64_t time_ns,
                            double open_s) {
    const bool has_sessions = calendar->market && tv_schedule_keeps_hours(calendar, &clock->pace);
    return (tv_stretch){.time_ns = time_ns,
                        .open_s = open_s,
                        .daily = tv_schedule_is_daily(calendar, &clock->pace, 0),
                        .clock_days = tv_clock_days_per_year(clock, calendar),
                        .counts_holidays = calendar->clock != TV_CLOCK_HOURS,
                        .told_days =
                            has_sessions ? tv_market_describe(calendar->market)->days_per_year : 0};
}

bool tv_clock_is_guessing(const tv_clock *clock, const tv_calendar *calendar) {
    return calendar->clock == TV_CLOCK_AUTO && !calendar->market && calendar->annual_factor == 0 &&
           clock->year.days == 0 && !tv_pace_is_daily(&clock->pace);
}

double tv_clock_annual_factor(const tv_clock *clock, const tv_calendar *calendar) {
    if (calendar->annual_factor > 0)
        return calendar->annual_factor;
    if (calendar->counts_to_expiry)
        return TV_DAYS_PER_YEAR;
    return tv_clock_days_per_year(clock, calendar) * tv_year_closure_ratio(&clock->year);
}

#define TV_SAVED tv_clock
static const tv_field fields[] = {
    TV_INT64(time_ns),
    TV_UP_TO(pace.gap_s.mean, TV_SECONDS_MAX),
    TV_UP_TO(pace.gap_s.count, TV_COUNT_MAX),
    TV_UP_TO(pace.period_s, TV_SECONDS_MAX),
    TV_UP_TO(pace.votes, TV_COUNT_MAX),
    TV_UP_TO(pace.session_gap_s.mean, TV_SECONDS_MAX),
    TV_UP_TO(pace.session_gap_s.count, TV_COUNT_MAX),
    TV_UP_TO(pace.session_share.mean, 1),
    TV_UP_TO(pace.session_share.count, TV_COUNT_MAX),
    TV_UP_TO(pace.between_share.mean, 1),
    TV_UP_TO(pace.between_share.count, TV_COUNT_MAX),
    TV_UP_TO(pace.log_burst_gap, 20),
    TV_UP_TO(pace.burst_gap_seen_s, TV_SECONDS_MAX),
    TV_UP_TO(pace.burst_gap_s, TV_SECONDS_MAX),
    TV_UP_TO(pace.closure_run, TV_COUNT_MAX),
    TV_UP_TO(pace.hurry, TV_COUNT_MAX),
    TV_UP_TO(year.open_s, TV_SECONDS_MAX),
    TV_UP_TO(year.wall_s, TV_SECONDS_MAX),
    TV_UP_TO(year.age_s, TV_SECONDS_MAX),
    TV_UP_TO(year.next_reading_s, TV_SECONDS_MAX),
    TV_UP_TO(year.shut_s, TV_SECONDS_MAX),
    TV_UP_TO(year.days, 1e4),
    TV_UP_TO(year.open_variance, TV_VARIANCE_MAX),
    TV_WITHIN(year.closed_variance, TV_VARIANCE_MAX),
    TV_UP_TO(year.variance_days, TV_COUNT_MAX),
    TV_UP_TO(year.recent_variance, TV_VARIANCE_MAX),
    TV_UP_TO(year.history_days, 1e3),
    TV_UP_TO(year.history_variance, TV_VARIANCE_MAX),
    TV_UP_TO(repeated.open_s, TV_SECONDS_MAX),
    TV_UP_TO(repeated.wall_s, TV_SECONDS_MAX),
    TV_FLAG(repeated.closed),
    TV_UP_TO(wait_s, TV_SECONDS_MAX),
};

const tv_section tv_clock_section = {"CLCK", 1, fields, TV_COUNT(fields), NULL};
