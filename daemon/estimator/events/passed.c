#include "daemon/estimator/events/passed.h"

#include "daemon/estimator/base/units.h"

/* The reaction to a row a little before the first tick may come after it. */
#define BEFORE_START_NS (TV_NS_PER_S * TV_DAY_S * 4)

void tv_events_pass(tv_events_passed *passed, const tv_events *events, tv_event_match match,
                    int64_t to_ns) {
    const int64_t from_ns = to_ns > INT64_MIN + BEFORE_START_NS ? to_ns - BEFORE_START_NS : to_ns;
    if (!passed->started)
        *passed = (tv_events_passed){from_ns, from_ns, 0, true};
    if (to_ns <= passed->to_ns)
        return;
    passed->digest =
        (int64_t)((uint64_t)passed->digest + tv_events_digest(events, match, passed->to_ns, to_ns));
    passed->to_ns = to_ns;
}

bool tv_events_passed_differ(const tv_events_passed *passed, const tv_events *events,
                             tv_event_match match) {
    return (uint64_t)passed->digest !=
           tv_events_digest(events, match, passed->from_ns, passed->to_ns);
}

#define TV_SAVED tv_events_passed
static const tv_field fields[] = {
    TV_INT64(from_ns),
    TV_INT64(to_ns),
    TV_INT64(digest),
    TV_FLAG(started),
};

const tv_section tv_events_passed_section = {"PAST", 1, fields, TV_COUNT(fields), NULL};
