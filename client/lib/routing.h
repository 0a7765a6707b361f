/* Sorts a feed's ticks by what the daemon already has. */
#pragma once

#include "client/lib/feed_state.h"

/* Asks about new symbols, and moves `routed` on as far as the answers allow. */
tickvol_status tv_route_ticks(tickvol_feed *feed);
/* The answer in hand is to the command with this id, which is not 0. */
tickvol_status tv_take_coverage_answer(tickvol_feed *feed, uint64_t id);
