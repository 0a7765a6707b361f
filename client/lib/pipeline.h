/* Moves a feed's ticks to the daemon, several batches at a time, and reads its answers. */
#pragma once

#include "client/lib/feed_state.h"

/* Sends what may go and takes answers, until at most `pending` ticks await one. Then goes on for as
 * long as that needs no waiting. */
tickvol_status tv_feed_pump(tickvol_feed *feed, uint64_t pending);
