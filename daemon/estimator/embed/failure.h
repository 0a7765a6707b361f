/* The message behind tickvol_estimator_error, which each thread has to itself. */
#pragma once

#include "daemon/estimator/embed/tickvol_estimator.h"
#include "proto/base/error.h"

/* Each keeps the message, and returns a status. */
tickvol_estimator_status tv_embed_fail(tickvol_estimator_status status, const char *message);
tickvol_estimator_status tv_embed_fail_with(const tv_error *error);
tickvol_estimator_status tv_embed_fail_memory(void);
