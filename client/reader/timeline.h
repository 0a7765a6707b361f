/* Gives the ticks of each symbol, as they come in order, their final time and their seq. */
#pragma once

#include "client/reader/record/context.h"

typedef struct tv_track tv_track;

/* Starts zeroed, but for the context. */
typedef struct {
    tv_context *context;
    tv_track *tracks; /* by symbol */
    size_t track_count;
    uint32_t symbols_seen;
    bool has_exchange_clock;
    int64_t exchange_lead_ns; /* its clock less ours */
    uint64_t ticks, replays;
    uint64_t setbacks, first_setback_line; /* ticks that are older than the one before */
} tv_timeline;

/* TICK, with the place of its symbol in order of appearance; IDLE for a replay, which is passed
 * over; BAD; or FAILED. */
tv_read_status tv_timeline_place(tv_timeline *timeline, tv_parsed_row *record,
                                 uint32_t *symbol_index, tv_error *error);
/* Learns an exchange's clock from a record, if it shows it. */
bool tv_timeline_watch_clock(tv_timeline *timeline, const tv_parsed_row *record);
void tv_timeline_free(tv_timeline *timeline);
