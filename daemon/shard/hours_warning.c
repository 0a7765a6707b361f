#include "daemon/shard/hours_warning.h"

#include "daemon/runtime/problems.h"

/* An entry stays where it is, so its address tells its problem from those of other shards. */
static size_t index_of(const tv_entry *entry) {
    return (size_t)entry;
}

void tv_hours_warning_review(tv_entry *entry) {
    char warning[TV_WARNING_SIZE];
    if (!tv_instrument_misses_hours(entry->instrument, false,
                                    entry->misses_hours ? NULL : warning)) {
        tv_hours_warning_forget(entry);
    } else if (!entry->misses_hours) {
        entry->misses_hours = true;
        tv_problem_raise(TV_PROBLEM_HOURS, index_of(entry), "\"%s\": %s", entry->symbol, warning);
    }
}

void tv_hours_warning_forget(tv_entry *entry) {
    if (entry->misses_hours)
        tv_problem_clear(TV_PROBLEM_HOURS, index_of(entry));
    entry->misses_hours = false;
}
