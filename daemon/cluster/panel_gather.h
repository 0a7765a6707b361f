/* Collects the parts of a panel from the owners of its symbols. */
#pragma once

#include "daemon/cluster/forwarded.h"

/* `ask_owner` puts a command to the owner of its symbol. */
bool tv_gather_panel_parts(const tv_forwarded *command, tv_forward_fn *ask_owner, tv_bytes *reply,
                           tv_error *error);
