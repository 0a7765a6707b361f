/* One symbol's events, placed on its own time.
 *
 * Times here are those of tv_schedule_reach_s. A tick shows the news that came before its reach. */
#pragma once

#include "daemon/estimator/calendar/schedule.h"
#include "proto/events.h"

typedef struct {
    const tv_events *events;
    tv_event_match match;
    tv_schedule schedule;
} tv_told;

/* Walks the rows that may bear on a span of time, one list after another. */
typedef struct {
    const tv_events *events;
    tv_event_match left;
    const tv_event_list *list;
    size_t next;
    double from_s, to_s;
} tv_event_walk;

tv_event_walk tv_told_walk(const tv_told *told, double from_s, double to_s);
const tv_event_row *tv_event_walk_next(tv_event_walk *walk); /* NULL at the end */
/* Passes over the rest of the present list. */
void tv_event_walk_skip(tv_event_walk *walk);

/* When the price reacts to news. It may be either of two times: a date need not say whether it is
 * before the session, and a bar does not say whether it is stamped with its start or its end. */
typedef struct {
    double early_s, late_s; /* equal if there is no doubt */
    bool has_instant;       /* else the news has only a date, or the symbol only closes */
} tv_reaction;

tv_reaction tv_told_reaction(const tv_told *told, const tv_event_row *row);

/* When a split, a dividend, a roll or a real move begins: its first price reaches this or later. */
double tv_told_action_s(const tv_told *told, const tv_event_row *row);

/* No row after this time has had any bearing on a tick at the schedule's present. */
int64_t tv_told_passed_ns(const tv_told *told);
