/* The silences among a symbol's ticks that a backfill may fill.
 *
 * Nothing tells an outage from a closure but that a closure comes again. So when there is no room,
 * the oldest gap that has a like goes, or failing that the shortest. The newest few always stay. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/calendar/pace.h"
#include "proto/backfill.h"

/* Starts zeroed. */
typedef struct {
    uint64_t count;
    tv_gap gaps[TV_GAPS_MAX]; /* oldest first */
} tv_gaps;

extern const tv_section tv_gaps_section;

/* Notes the step from one tick to the next, if it is a gap at the pace before it. */
void tv_gaps_add(tv_gaps *gaps, const tv_pace *pace, tv_gap step);

/* `filled` runs from the first tick of `past` to its last, and lies in `around`: one of the gaps,
 * or the time before the first tick, which begins at INT64_MIN. */
void tv_gaps_merge(tv_gaps *gaps, const tv_gaps *past, const tv_pace *pace, tv_gap filled,
                   tv_gap around);
