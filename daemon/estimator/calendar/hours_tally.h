/* How well the ticks' times fit `hours`. Local times that were read as UTC fall outside them, and
 * the estimate is then far off with nothing else to show it. It bears on no estimate. */
#pragma once

#include "daemon/estimator/calendar/clock.h"

/* Starts zeroed. It counts the steps between a day's ticks. */
typedef struct {
    uint64_t steps, outside;
    uint64_t outside_if_local; /* were the UTC times really readings of the market's own clock */
    double wall_s;
} tv_hours_tally;

/* Under `hours`, for a step that ended at `time_ns`. */
void tv_hours_tally_add(tv_hours_tally *tally, const tv_calendar *calendar, const tv_elapsed *step,
                        int64_t time_ns);

/* A past that misses is not excused by any number of live ticks that fit. */
void tv_hours_tally_merge(tv_hours_tally *live, const tv_hours_tally *past);

/* Unless the input has `ended` it waits for a whole day, since a feed may begin before the open. */
bool tv_hours_tally_misses(const tv_hours_tally *tally, bool ended);

/* Of a tally that misses: a sentence that says so, and what to do. */
void tv_hours_tally_explain(const tv_hours_tally *tally, const char *zone_name, char *text,
                            size_t size);
