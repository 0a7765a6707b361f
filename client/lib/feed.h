/* What the `tickvol` command needs of a feed, beyond tickvol.h. */
#pragma once

#include "client/lib/tickvol.h"
#include "proto/tick.h"

/* Queues a tick of any kind, as tickvol_feed_price does a price. It must have a seq. */
tickvol_status tv_feed_tick(tickvol_feed *feed, const char *symbol, const tv_tick *tick);

/* For an exchange's feed, after a mode of backfill: only bars are looked at, and any from before a
 * symbol's first tick are its past, wherever they come. */
void tv_feed_backfill_only_bars(tickvol_feed *feed);
