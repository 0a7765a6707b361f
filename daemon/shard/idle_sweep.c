/* Marks quiet symbols stale and removes those that have expired, by walking the symbol table now
 * and then. Between walks it sleeps until the first deadline that it saw, or until there are ticks.
 */
#include "daemon/shard/state.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/shard/thresholds.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

enum {
    /* Under stale_after = auto: */
    STALE_UNKNOWN_S = 60, /* until the feed's pace is known */
    STALE_LEAST_S = 10,   /* so that a hiccup in a fast feed raises no alarm */
    STALE_MOST_S = 366 * 86400,
    WALKS_PER_SPAN = 4, /* at most, in the shortest span that any symbol is allowed */
    CLOCK_EVERY = 64,
};

static int64_t stale_span_ns(const tv_options *options, const tv_entry *entry) {
    if (options->idle.stale_after_ns)
        return options->idle.stale_after_ns;
    const double silence_s = tv_instrument_describe(entry->instrument).silence_s;
    const double span_s =
        silence_s > 0 ? fmin(fmax(silence_s, STALE_LEAST_S), STALE_MOST_S) : STALE_UNKNOWN_S;
    return (int64_t)(span_s * 1e9);
}

/* True once the span has passed. Until then, has the idle sweep come back in time. */
static bool has_passed(tv_shard *shard, int64_t from_ns, int64_t span_ns) {
    tv_idle_sweep *idle_sweep = &shard->idle_sweep;
    idle_sweep->period_ns = tv_earlier(idle_sweep->period_ns, span_ns / WALKS_PER_SPAN);
    if (from_ns + span_ns <= shard->now_ns)
        return true;
    idle_sweep->next_due_ns = tv_earlier(idle_sweep->next_due_ns, from_ns + span_ns);
    return false;
}

static void expire(tv_shard *shard, tv_entry *entry) {
    char symbol[TV_SYMBOL_MAX + 1];
    memcpy(symbol, entry->symbol, entry->length + 1U);
    if (!tv_journal_writer_has_room(&shard->journal_writer) || !tv_shard_remove(shard, entry)) {
        shard->idle_sweep.next_due_ns = 0;
        return;
    }
    tv_count(TV_SYMBOLS_EXPIRED, 1);
    TV_LOG(TV_LOG_INFO, "removed \"%s\", which was idle for idle.expire_after", symbol);
}

/* Only the time for which the market was open counts towards the alert. */
static void watch_silence(tv_shard *shard, tv_entry *entry, int64_t span_ns) {
    const int64_t wall_ns = tv_time_now_ns(), seen_ns = wall_ns - (shard->now_ns - entry->seen_ns);
    const double closed_s = tv_instrument_closed_s(entry->instrument, seen_ns, wall_ns);
    if (!has_passed(shard, entry->seen_ns + (int64_t)(closed_s * TV_NS_PER_S), span_ns))
        return;
    tv_thresholds_raise_silent(&shard->emitter, entry, seen_ns);
    tv_saver_keep(&shard->saver, entry);
}

static void inspect(tv_shard *shard, tv_entry *entry) {
    const tv_options *options = tv_config_options_for(shard->config, "idle", entry->symbol);
    if (!entry->stale && has_passed(shard, entry->seen_ns, stale_span_ns(options, entry)))
        tv_shard_set_stale(shard, entry, true);
    if (entry->stale && !entry->silent &&
        tv_config_options_for(shard->config, "alert", entry->symbol)->alert.stale)
        watch_silence(shard, entry, stale_span_ns(options, entry));
    const int64_t started_ns = shard->idle_sweep.started_ns;
    if (options->idle.expire_after_ns &&
        has_passed(shard, entry->seen_ns > started_ns ? entry->seen_ns : started_ns,
                   options->idle.expire_after_ns))
        expire(shard, entry);
}

void tv_idle_sweep_work(tv_shard *shard) {
    tv_idle_sweep *idle_sweep = &shard->idle_sweep;
    if (idle_sweep->due_ns > shard->now_ns)
        return;
    if (idle_sweep->cursor == 0)
        idle_sweep->next_due_ns = TV_NEVER;
    size_t count = 0;
    for (tv_entry *entry;
         (entry = tv_symbol_table_next(&shard->symbol_table, &idle_sweep->cursor));) {
        inspect(shard, entry);
        if (++count % CLOCK_EVERY == 0 && tv_shard_out_of_time(shard))
            return;
    }
    const int64_t soonest_ns = shard->now_ns + idle_sweep->period_ns;
    idle_sweep->due_ns =
        idle_sweep->next_due_ns > soonest_ns ? idle_sweep->next_due_ns : soonest_ns;
    idle_sweep->cursor = 0;
}
