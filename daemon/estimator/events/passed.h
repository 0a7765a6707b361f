/* Which events a symbol's clock has passed, so that a later change to them can be noticed. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "proto/events.h"

/* Starts zeroed. The rows after `from_ns` and up to `to_ns` had this digest when they came. */
typedef struct {
    int64_t from_ns, to_ns, digest;
    bool started;
} tv_events_passed;

extern const tv_section tv_events_passed_section;

void tv_events_pass(tv_events_passed *passed, const tv_events *events, tv_event_match match,
                    int64_t to_ns);
bool tv_events_passed_differ(const tv_events_passed *passed, const tv_events *events,
                             tv_event_match match);
