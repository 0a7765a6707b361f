/* `list` over the whole cluster: asks each owner, and merges their pages into one. */
#pragma once

#include "daemon/cluster/forwarded.h"

/* Partitions that nobody answers for within a lease are left out, and the reply says "partial". */
tv_forward_fn tv_list_everywhere;
