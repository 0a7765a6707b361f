/* Reads a partition's log for its owner, and gets past any messages that NATS has lost. */
#pragma once

#include "daemon/cluster/ownership.h"

/* Finds where the log ends, and whether NATS has lost any of it. Nothing is applied until that has
 * succeeded, and it falls due within any outage of NATS. */
bool tv_log_reader_look(tv_ownership *t, tv_error *error);

/* `*spoiled` says that the symbols are left in a state that the log does not lead to. */
bool tv_log_reader_apply_next(tv_ownership *t, bool *spoiled, tv_error *error);
