/* The control commands whose answers lie with the owners, so that any daemon can be asked. */
#pragma once

#include "daemon/cluster/forwarded.h"

/* NULL for a command that each daemon answers for itself. */
tv_forward_fn *tv_forwarder_of(const char *name);
