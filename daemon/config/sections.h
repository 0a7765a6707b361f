/* What differs by symbol: [instrument], and every section that has a glob. */
#pragma once

#include "daemon/config/assignments.h"
#include "daemon/config/config.h"

/* The plain options have been read, and every name outside [instrument] is known. */
bool tv_sections_read(tv_config *config, const tv_assignments *list, tv_error *error);
