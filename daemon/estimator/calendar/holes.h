/* The silences among a symbol's ticks that a backfill may fill.
 *
 * Nothing tells an outage from a closure but that a closure comes again. So when there is no room,
 * the oldest hole that has a like goes, or failing that the shortest. The newest few always stay.
 */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/calendar/pace.h"
#include "proto/backfill.h"

/* Starts zeroed. */
typedef struct {
    uint64_t count;
    tv_hole holes[TV_HOLES_MAX]; /* oldest first */
} tv_holes;

extern const tv_section tv_holes_section;

/* Notes the step from one tick to the next, if it is a hole at the pace before it. */
void tv_holes_add(tv_holes *holes, const tv_pace *pace, tv_hole step);

/* `filled` runs from the first tick of `past` to its last, and lies in `around`: one of the holes,
 * or the time before the first tick, which begins at INT64_MIN. */
void tv_holes_merge(tv_holes *holes, const tv_holes *past, const tv_pace *pace, tv_hole filled,
                    tv_hole around);
