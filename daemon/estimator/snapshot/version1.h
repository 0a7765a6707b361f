/* The reader of snapshot format 1, which release 1.0.0 wrote. */
#pragma once

#include "daemon/estimator/instrument/state.h"

/* That release held back a tick after a long silence, until the next one bore it out. */
typedef struct {
    bool is_held;
    int64_t time_ns, seq;
} tv_probation;

/* `in` stands after the settings, and fails on damage. The instrument is new. Both functions give
 * false when out of memory. */
bool tv_snapshot_read_version1(tv_instrument *instrument, tv_cursor *in, tv_probation *probation);
/* Once the state has been found sound: takes any tick that was held, as a provisional leap. */
bool tv_snapshot_take_probation(tv_instrument *instrument, const tv_probation *probation);
