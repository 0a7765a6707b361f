/* Whether a symbol is stale: the idle sweep makes it so, and a tick makes it fresh again. */
#include "daemon/shard/state.h"

#include "daemon/runtime/counters.h"

void tv_shard_set_stale(tv_shard *shard, tv_entry *entry, bool stale) {
    entry->stale = stale;
    tv_gauge_move(TV_SYMBOLS_STALE, stale ? 1 : -1);
    tv_emitter_announce(&shard->emitter, entry, stale ? TV_EVENT_STALE : TV_EVENT_FRESH);
}

void tv_shard_saw_tick(tv_shard *shard, tv_entry *entry) {
    tv_idle_sweep *idle_sweep = &shard->idle_sweep;
    entry->seen_ns = shard->now_ns;
    if (entry->stale)
        tv_shard_set_stale(shard, entry, false);
    idle_sweep->next_due_ns = 0;
    idle_sweep->due_ns = tv_earlier(idle_sweep->due_ns, shard->now_ns + idle_sweep->period_ns);
}
