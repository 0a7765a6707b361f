/* Gives a state the ticks that it lacks, where there are no bars to replay it from. They go through
 * instruments of their own, one for the time before its first tick and one for each hole, which are
 * then merged into it. */
#pragma once

#include "daemon/shard/rerun.h"

/* Changes `rerun`'s instrument, and appends the changes of history that go with that. Bars from a
 * time that it covers are passed over. False when out of memory; it is then of no use. */
bool tv_merge_past(tv_rerun *rerun, const char *symbol, const tv_kept_bar *bars, size_t count,
                   tv_bytes *history);
