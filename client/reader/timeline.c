#include "client/reader/timeline.h"

#include "client/reader/exchange/replays.h"

#include <stdlib.h>
#include <string.h>

enum {
    DAY_S = 86400,
    TIMES_KEPT = 8,
    STALE_TICKS = 4096, /* a time that has not come again in so many is forgotten first */
    LATE_S = 120,       /* a step back within this is a late tick, not the clocks going back */
    OVERTAKEN_S = 2,    /* an exchange's trades lag its quotes by less than this */
};

/* How many ticks have had a time. */
typedef struct {
    int64_t time_ns, count;
    uint64_t used; /* the number of the latest */
} tally;

struct tv_track {
    uint64_t ticks;
    uint32_t index;
    int64_t previous_ns;
    int64_t step_s; /* between the last two distinct local times */
    tally tallies[TIMES_KEPT];
    size_t current;
    tv_replays *replays[2]; /* of trades, and of quotes */
};

static tv_track *track_of(tv_timeline *timeline, uint32_t symbol) {
    if (symbol >= timeline->track_count) {
        const size_t count = 2 * (size_t)symbol + 1;
        tv_track *tracks = realloc(timeline->tracks, count * sizeof *tracks);
        if (!tracks)
            return NULL;
        memset(tracks + timeline->track_count, 0, (count - timeline->track_count) * sizeof *tracks);
        timeline->tracks = tracks;
        timeline->track_count = count;
    }
    return &timeline->tracks[symbol];
}

/* A tick's seq is the number of earlier ticks that had its time, so it does not depend on where
 * a download begins. Keeping the latest times, and not only the last, carries the count past a
 * late row or one from the far future. */
static int64_t count_earlier(tv_track *track, int64_t time_ns) {
    tally *found = &track->tallies[track->current];
    if (found->time_ns != time_ns || !found->count) {
        tally *victim = NULL;
        int64_t victim_rank = INT64_MAX;
        found = NULL;
        for (tally *at = track->tallies; at < track->tallies + TIMES_KEPT && !found; at++) {
            const bool spare = !at->count || track->ticks - at->used > STALE_TICKS;
            const int64_t rank = spare ? INT64_MIN : at->time_ns;
            if (at->time_ns == time_ns && at->count)
                found = at;
            if (!victim || rank < victim_rank) {
                victim = at;
                victim_rank = rank;
            }
        }
        if (!found)
            *(found = victim) = (tally){.time_ns = time_ns};
        track->current = (size_t)(found - track->tallies);
    }
    found->used = track->ticks;
    return found->count++;
}

static int64_t whole_seconds(int64_t time_ns) {
    return time_ns / TV_NS_PER_S - (time_ns % TV_NS_PER_S < 0);
}

/* When the clocks go back an hour comes twice. It is the second time once the first would be a
 * step back, or would repeat the stamp of an hourly bar. */
static bool is_second_pass(const tv_track *track, int64_t first_s, int64_t shift_s) {
    const int64_t previous_s = whole_seconds(track->previous_ns);
    if (!track->ticks || previous_s >= first_s + DAY_S)
        return false;
    if (first_s == previous_s)
        return track->step_s == shift_s || (track->ticks == 1 && first_s % shift_s == 0);
    return first_s < previous_s - LATE_S;
}

/* False for a time that the clocks skipped. */
static bool to_utc(const tv_zone *zone, tv_track *track, int64_t *time_ns) {
    const int64_t local_s = whole_seconds(*time_ns);
    const int32_t before = tv_zone_offset_s(zone, local_s - DAY_S);
    const int32_t after = tv_zone_offset_s(zone, local_s + DAY_S);
    int32_t offset = before;
    if (before != after) {
        const bool fits_before = tv_zone_offset_s(zone, local_s - before) == before;
        const bool fits_after = tv_zone_offset_s(zone, local_s - after) == after;
        if (!fits_before && !fits_after && local_s % DAY_S != 0) /* a date always exists */
            return false;
        if (fits_after && (!fits_before || is_second_pass(track, local_s - before, before - after)))
            offset = after;
    }
    const int64_t previous_s = whole_seconds(track->previous_ns);
    if (track->ticks && local_s - offset != previous_s)
        track->step_s = local_s - offset - previous_s;
    return !__builtin_sub_overflow(*time_ns, offset * TV_NS_PER_S, time_ns);
}

/* While a recording is read from a file, no time passes. */
static int64_t own_clock_ns(const tv_timeline *timeline) {
    int64_t now_ns = 0;
    if (!timeline->context->input.regular)
        tv_time_round(tv_time_now_ns(), &now_ns);
    return now_ns;
}

bool tv_timeline_watch_clock(tv_timeline *timeline, const tv_parsed_row *record) {
    if (!record->fingerprint || record->stamp == TV_STAMP_ARRIVAL || record->snapshot ||
        record->tick.time_ns < 0 || record->tick.kind == TV_TICK_BAR)
        return false;
    timeline->exchange_lead_ns = record->tick.time_ns - own_clock_ns(timeline);
    return timeline->has_exchange_clock = true;
}

/* IDLE for a replay. A quote without a time cannot be told from a new one. */
static tv_read_status screen_replay(tv_timeline *timeline, tv_track *track,
                                    const tv_parsed_row *record, tv_error *error) {
    const bool quote = record->tick.kind == TV_TICK_QUOTE;
    if (record->stamp == TV_STAMP_ARRIVAL && (quote || !record->named))
        return TV_READ_TICK;
    tv_replays **replays = &track->replays[quote];
    if (!*replays && !(*replays = tv_replays_create()))
        return tv_read_out_of_memory(error);
    const bool stale = record->snapshot && record->tick.time_ns < track->previous_ns &&
                       !timeline->context->choices.text.as_recorded;
    if (!stale && !tv_replays_seen(*replays, record))
        return TV_READ_TICK;
    timeline->replays++;
    return TV_READ_IDLE;
}

/* Keeps a symbol's trades and quotes in one order. A quote that has no time takes the exchange's,
 * as near as we know it, and a trade that a quote overtook takes the quote's. */
static void place_exchange_tick(tv_timeline *timeline, const tv_track *track,
                                tv_parsed_row *record) {
    int64_t *time_ns = &record->tick.time_ns;
    if (record->stamp == TV_STAMP_ARRIVAL) {
        if (timeline->has_exchange_clock &&
            __builtin_add_overflow(own_clock_ns(timeline), timeline->exchange_lead_ns, time_ns))
            *time_ns = track->previous_ns;
        if (*time_ns < track->previous_ns)
            *time_ns = track->previous_ns;
        return;
    }
    tv_timeline_watch_clock(timeline, record);
    if (!timeline->context->choices.text.as_recorded && record->tick.kind != TV_TICK_BAR &&
        *time_ns < track->previous_ns &&
        whole_seconds(track->previous_ns) - whole_seconds(*time_ns) <= OVERTAKEN_S)
        *time_ns = track->previous_ns;
}

static tv_read_status refuse_skipped_time(tv_context *context, int64_t local_ns) {
    char text[TV_NUMBER_SIZE];
    const size_t length = tv_format_rfc3339(text, local_ns);
    return tv_context_refuse(context, "the clocks skipped this time: is --timezone right?",
                             (tv_span){text, length - strlen("Z")});
}

tv_read_status tv_timeline_place(tv_timeline *timeline, tv_parsed_row *record,
                                 uint32_t *symbol_index, tv_error *error) {
    const tv_zone *zone = timeline->context->choices.zone;
    tv_track *track = track_of(timeline, record->symbol);
    tv_tick *tick = &record->tick;
    if (!track)
        return tv_read_out_of_memory(error);
    const int64_t written_ns = tick->time_ns;
    if (zone && record->stamp == TV_STAMP_LOCAL && !to_utc(zone, track, &tick->time_ns))
        return refuse_skipped_time(timeline->context, written_ns);
    if (record->fingerprint) {
        const tv_read_status status = screen_replay(timeline, track, record, error);
        if (status != TV_READ_TICK)
            return status;
    }
    if (record->fingerprint && !record->mapped)
        place_exchange_tick(timeline, track, record);
    else if (track->ticks && tick->time_ns < track->previous_ns && !timeline->setbacks++)
        timeline->first_setback_line = record->line;
    if (!track->ticks++)
        track->index = timeline->symbols_seen++;
    if (!tick->has_seq)
        tick->seq = count_earlier(track, tick->time_ns);
    tick->has_seq = true;
    track->previous_ns = tick->time_ns;
    timeline->ticks++;
    *symbol_index = track->index;
    return TV_READ_TICK;
}

void tv_timeline_free(tv_timeline *timeline) {
    for (size_t i = 0; i < timeline->track_count; i++) {
        tv_replays_destroy(timeline->tracks[i].replays[false]);
        tv_replays_destroy(timeline->tracks[i].replays[true]);
    }
    free(timeline->tracks);
}
