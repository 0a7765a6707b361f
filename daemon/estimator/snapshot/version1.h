/* The reader of snapshot format 1, which release 1.0.0 wrote. */
#pragma once

#include "daemon/estimator/instrument/state.h"

/* `in` stands after the settings, and fails on damage. The instrument is new. */
void tv_snapshot_read_version1(tv_instrument *instrument, tv_cursor *in);
