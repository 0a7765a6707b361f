#include "daemon/shard/past.h"

enum { PIECES = TV_BEFORE_COVERAGE + 1 };

static bool push(const tv_rerun *live, tv_rerun *piece, bool is_hole, const tv_kept_bar *bar) {
    if (!piece->instrument)
        *piece = (tv_rerun){.instrument = tv_instrument_create_past(live->instrument, is_hole),
                            .interval_ns = live->interval_ns,
                            .points = live->points};
    return piece->instrument && tv_rerun_push(piece, bar) != TV_NO_MEMORY;
}

static bool merge(tv_instrument *live, tv_rerun *piece, bool is_hole, const char *symbol,
                  tv_bytes *history) {
    const tv_instrument_facts facts = tv_instrument_describe(piece->instrument);
    if (!facts.ticks)
        return true;
    tv_history_change change = tv_history_change_of(is_hole ? TV_HISTORY_FILL : TV_HISTORY_PREPEND,
                                                    symbol, facts.since_ns);
    change.to_ns = facts.time_ns;
    change.updates = facts.updates;
    change.jumps = facts.jumps;
    tv_rerun_coarsen(piece);
    tv_rerun_put_history(piece, change, history);
    return tv_instrument_merge(live, piece->instrument);
}

/* The holes come first, since only so many are remembered, and the past may bring its own. */
bool tv_merge_past(tv_rerun *rerun, const char *symbol, const tv_kept_bar *bars, size_t count,
                   tv_bytes *history) {
    const tv_coverage coverage = tv_instrument_coverage(rerun->instrument);
    tv_rerun pieces[PIECES] = {0}; /* by tv_coverage_place */
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const size_t place = tv_coverage_place(&coverage, bars[i].first_ns);
        ok = place >= PIECES || push(rerun, &pieces[place], place != TV_BEFORE_COVERAGE, &bars[i]);
    }
    for (size_t i = 0; i < PIECES; i++) {
        ok = ok && (!pieces[i].instrument ||
                    merge(rerun->instrument, &pieces[i], i != TV_BEFORE_COVERAGE, symbol, history));
        tv_rerun_free(&pieces[i]);
    }
    return ok;
}
