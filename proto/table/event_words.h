/* What the cells of a file of events mean, apart from its dates. */
#pragma once

#include "proto/events.h"
#include "proto/text/span.h"

typedef enum {
    TV_EVENTS_SYMBOL,
    TV_EVENTS_DATE,
    TV_EVENTS_TIME,
    TV_EVENTS_WHEN,
    TV_EVENTS_ZONE,
    TV_EVENTS_EVENT,
    TV_EVENTS_VALUE,
    TV_EVENTS_SPLITS, /* these two name the event, and hold its value */
    TV_EVENTS_DIVIDENDS,
    TV_EVENTS_ROLES,
} tv_events_role;

typedef struct {
    tv_events_role role; /* TV_EVENTS_ROLES if the name is unknown */
    size_t rank;         /* of two columns for one role, the lower wins */
    bool says_earnings;
} tv_events_heading;

tv_events_heading tv_events_heading_read(tv_span name);

/* False unless the cell is a word for the time of day, such as bmo, or is empty. */
bool tv_event_when_read(tv_span cell, tv_event_when *when);

/* New shares for one old, from 4, 4:1, 4-for-1 or 1/10. False for 1, which is no split. */
bool tv_split_ratio_read(tv_span cell, char decimal, double *ratio);

/* Sets the row's type, name and value. `decimal` is the file's mark, or 0 if it shows none. */
bool tv_event_read(tv_span event, tv_span value, char decimal, tv_event_row *row, tv_error *error);
