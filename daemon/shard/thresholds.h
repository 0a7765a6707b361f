/* Watches each update for a crossing of alert.vol_above or alert.vol_below, so that none is lost
 * between published estimates. Only a symbol that has a threshold pays for it. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/shard/emitter.h"

/* Before a tick, while the entry's `high` is still 0: works out from a restored estimate which
 * alerts may have been standing, so that their clearing is not lost. */
void tv_thresholds_recall(const tv_config *config, tv_entry *entry);
void tv_thresholds_updated(const tv_config *config, tv_emitter *emitter, tv_entry *entry);
