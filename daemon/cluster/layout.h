/* Makes a cluster's buckets and streams, or checks that this daemon agrees with those there are. */
#pragma once

#include "daemon/cluster/link.h"

/* Waits a while for JetStream to elect its leaders. Sets the buckets in `nats`. */
bool tv_layout_ensure(tv_nats *nats, int replicas, tv_error *error);
/* One try, for a running daemon: takes up the buckets afresh if they are stale, and makes again
 * whatever has been deleted. */
bool tv_layout_repair(tv_nats *nats, int replicas, tv_error *error);
