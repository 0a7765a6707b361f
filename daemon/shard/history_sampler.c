#include "daemon/shard/history_sampler.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/loop.h"

enum {
    SPARE_POINTS_PER_S = 250, /* beyond one an interval for each symbol */
    BURST_POINTS = 20000,     /* or one for each symbol, if that is more */
};

static bool take_ration(tv_history_sampler *history_sampler, int64_t interval_ns, int64_t now_ns) {
    const double symbols = (double)history_sampler->symbol_table->table.count;
    const double cost_ns = 1 / (SPARE_POINTS_PER_S * 1e-9 + symbols / (double)interval_ns);
    const int64_t start_ns =
        history_sampler->spent_until_ns > now_ns ? history_sampler->spent_until_ns : now_ns;
    if ((double)(start_ns - now_ns) > cost_ns * (symbols > BURST_POINTS ? symbols : BURST_POINTS))
        return false;
    history_sampler->spent_until_ns = start_ns + (int64_t)cost_ns;
    return true;
}

static int64_t next_multiple(int64_t time_ns, int64_t interval_ns) {
    const int64_t past_ns = (time_ns % interval_ns + interval_ns) % interval_ns;
    return time_ns > INT64_MAX - interval_ns ? INT64_MAX : time_ns + (interval_ns - past_ns);
}

/* Not where the latest point is in a later interval: that one bore a wild time. */
static bool has_point(const tv_entry *entry, int64_t time_ns, int64_t interval_ns) {
    return time_ns < entry->next_point_ns &&
           (uint64_t)entry->next_point_ns - (uint64_t)time_ns <= (uint64_t)interval_ns;
}

static bool add_point(tv_journal_writer *journal_writer, const char *symbol,
                      const tv_estimate *estimate) {
    const tv_history_point point = tv_history_point_of(estimate);
    return tv_journal_writer_write(journal_writer) &&
           tv_write_point(journal_writer->write, symbol, &point);
}

void tv_history_sampler_updated(tv_history_sampler *history_sampler, tv_entry *entry,
                                int64_t tick_time_ns, bool jumped, int64_t now_ns) {
    const int64_t interval_ns = history_sampler->journal_writer->options->history.interval_ns;
    if (!interval_ns || (has_point(entry, tick_time_ns, interval_ns) && !jumped))
        return;
    tv_estimate estimate;
    if (tv_journal_writer_has_room(history_sampler->journal_writer) &&
        take_ration(history_sampler, interval_ns, now_ns) &&
        tv_instrument_estimate(entry->instrument, &estimate) &&
        add_point(history_sampler->journal_writer, entry->symbol, &estimate))
        entry->next_point_ns = next_multiple(estimate.time_ns, interval_ns);
    else
        tv_count(TV_HISTORY_SKIPPED, 1);
}
