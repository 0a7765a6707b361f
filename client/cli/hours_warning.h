/* The offline commands' warning that a file's times do not fit a symbol's hours. */
#pragma once

#include "daemon/estimator/instrument.h"

/* For each symbol once its ticks have been pushed; `instrument` may be NULL. `*count` starts at 0,
 * and only the first few are named. */
void cli_warn_of_hours(const tv_instrument *instrument, const char *symbol, size_t *count);
