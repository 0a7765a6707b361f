/* Makes a cluster's buckets and streams, or checks that this daemon agrees with those there are. */
#pragma once

#include "daemon/cluster/link.h"

/* Waits a while for JetStream to elect its leaders. Sets the buckets in `nats`. */
bool tv_layout_ensure(tv_nats *nats, int replicas, tv_error *error);
