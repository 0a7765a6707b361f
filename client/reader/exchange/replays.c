#include "client/reader/exchange/replays.h"

#include <stdlib.h>

enum { KEPT = 1024 }; /* more than any exchange's snapshot holds */

struct tv_replays {
    uint64_t fingerprints[KEPT]; /* a ring */
    int64_t times_ns[KEPT];
    size_t count;
    int64_t forgotten_ns; /* what is no later than this has left the ring */
    int64_t newest_ns;
    uint64_t newest_line;
};

tv_replays *tv_replays_create(void) {
    tv_replays *replays = calloc(1, sizeof *replays);
    if (replays)
        replays->forgotten_ns = replays->newest_ns = INT64_MIN;
    return replays;
}

void tv_replays_destroy(tv_replays *replays) {
    free(replays);
}

static bool is_remembered(const tv_replays *replays, const tv_parsed_row *record) {
    const int64_t time_ns = record->tick.time_ns;
    const bool timed = record->stamp != TV_STAMP_ARRIVAL;
    if (timed && time_ns > replays->newest_ns)
        return false;
    if (timed && time_ns <= replays->forgotten_ns && time_ns < replays->newest_ns)
        return true;
    /* A snapshot groups its ticks anew, so those without an id are known only by their time. */
    if (record->snapshot && !record->named && record->line != replays->newest_line &&
        record->tick.kind != TV_TICK_BAR)
        return true;
    for (size_t i = 0; i < replays->count && i < KEPT; i++)
        if (replays->fingerprints[i] == record->fingerprint)
            return true;
    return false;
}

bool tv_replays_seen(tv_replays *replays, const tv_parsed_row *record) {
    if (is_remembered(replays, record))
        return true;
    const int64_t time_ns = record->tick.time_ns;
    const size_t slot = replays->count++ % KEPT;
    /* Never past the present tick, or one wild time would make all that follow look old. */
    if (replays->count > KEPT)
        replays->forgotten_ns =
            time_ns < replays->times_ns[slot] ? time_ns : replays->times_ns[slot];
    replays->fingerprints[slot] = record->fingerprint;
    replays->times_ns[slot] = time_ns;
    if (time_ns > replays->newest_ns) {
        replays->newest_ns = time_ns;
        replays->newest_line = record->line;
    }
    return false;
}
