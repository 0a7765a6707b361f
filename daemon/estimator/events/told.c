#include "daemon/estimator/events/told.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

/* A row's time is at most so far from its reaction: before it by the day after and a zone, and
 * after it by the closure before its date. */
#define ROW_BEFORE_S (3.0 * TV_DAY_S)
#define ROW_AFTER_S (12.0 * TV_DAY_S)
#define ZONE_S (1.0 * TV_DAY_S)
#define HALF_A_MICROSECOND_S 5e-7

static int64_t date_of(const tv_event_row *row) {
    return tv_floor_div(row->time_ns, TV_DAY_S * TV_NS_PER_S);
}

static double seconds_of(const tv_event_row *row) {
    return (double)row->time_ns / TV_NS_PER_S;
}

tv_event_walk tv_told_walk(const tv_told *told, double from_s, double to_s) {
    return (tv_event_walk){.events = told->events,
                           .left = told->match,
                           .from_s = from_s - ROW_BEFORE_S,
                           .to_s = to_s + (told->schedule.calendar->market ? ROW_AFTER_S : ZONE_S)};
}

const tv_event_row *tv_event_walk_next(tv_event_walk *walk) {
    while (!walk->list || walk->next == walk->list->count ||
           seconds_of(&walk->list->rows[walk->next]) > walk->to_s) {
        if (!(walk->list = tv_events_next_list(walk->events, &walk->left)))
            return NULL;
        walk->next = tv_event_list_after(walk->list, tv_ns_of(walk->from_s));
    }
    return &walk->list->rows[walk->next++];
}

void tv_event_walk_skip(tv_event_walk *walk) {
    walk->list = NULL;
}

static double bar_period_s(const tv_schedule *schedule) {
    return !schedule->daily && tv_pace_is_bars(schedule->pace) ? schedule->pace->period_s : 0;
}

tv_reaction tv_told_reaction(const tv_told *told, const tv_event_row *row) {
    const tv_schedule *schedule = &told->schedule;
    if (row->when == TV_WHEN_EXACT && !schedule->daily)
        return (tv_reaction){seconds_of(row) - bar_period_s(schedule), seconds_of(row), true};
    bool is_sure = row->when != TV_WHEN_UNKNOWN;
    const int64_t date = row->when == TV_WHEN_EXACT
                             ? tv_schedule_close_after(schedule, row->time_ns, &is_sure)
                             : date_of(row) + (row->when == TV_WHEN_AFTER);
    const double early_s = tv_schedule_date_start_s(schedule, date);
    return (tv_reaction){early_s, is_sure ? early_s : tv_schedule_date_start_s(schedule, date + 1),
                         false};
}

double tv_told_action_s(const tv_told *told, const tv_event_row *row) {
    const tv_schedule *schedule = &told->schedule;
    if (row->when != TV_WHEN_EXACT)
        return tv_schedule_date_start_s(schedule, date_of(row)) - HALF_A_MICROSECOND_S;
    return (schedule->daily
                ? tv_schedule_date_start_s(schedule, tv_schedule_date(schedule, row->time_ns))
                : seconds_of(row)) -
           HALF_A_MICROSECOND_S;
}

int64_t tv_told_passed_ns(const tv_told *told) {
    const tv_schedule *schedule = &told->schedule;
    const double reach_s = tv_schedule_reach_s(schedule, schedule->now_ns);
    if (schedule->daily)
        return tv_ns_of(reach_s - 1);
    return tv_ns_of(tv_greater(reach_s + bar_period_s(schedule) + 1,
                               (double)tv_schedule_date_begun(schedule) * TV_DAY_S));
}
