/* Places in the file system that belong to one daemon. */
#pragma once

#include "proto/base/error.h"

/* Makes the missing folders above `path`, private to the user. */
bool tv_make_parents(const char *path, tv_error *error);

/* Locks `path`.lock until the descriptor that it gives is closed or the process ends.
 * -1 on failure: TV_ERR_BUSY if another process has it. */
int tv_lock_beside(const char *path, tv_error *error);
