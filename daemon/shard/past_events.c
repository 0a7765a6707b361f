#include "daemon/shard/past_events.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/problems.h"

static void set_wanted(tv_entry *entry, bool wanted) {
    if (wanted != entry->wants_replay)
        tv_gauge_move(TV_SYMBOLS_TO_REPLAY, wanted ? 1 : -1);
    entry->wants_replay = wanted;
}

/* An entry stays where it is, so its address tells its problem from the others. */
void tv_past_events_forget(tv_entry *entry) {
    set_wanted(entry, false);
    tv_problem_clear(TV_PROBLEM_PAST_EVENTS, (size_t)entry);
}

void tv_past_events_review(tv_entry *entry) {
    if (tv_instrument_past_events_changed(entry->instrument))
        set_wanted(entry, true);
    else
        tv_past_events_forget(entry);
}

void tv_past_events_settle(tv_entry *entry, const char *why) {
    set_wanted(entry, false);
    TV_PROBLEM_WHILE(tv_instrument_past_events_changed(entry->instrument), TV_PROBLEM_PAST_EVENTS,
                     (size_t)entry, "the past events of \"%s\" have changed, and %s", entry->symbol,
                     why);
}
