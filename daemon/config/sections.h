/* What differs by symbol: [instrument], and every section that has a glob. */
#pragma once

#include "daemon/config/assignments.h"
#include "daemon/config/config.h"

/* The plain options have been read, and every name outside [instrument] is known. */
bool tv_sections_read(tv_config *config, const tv_assignments *list, tv_error *error);
/* For a copy that has no sections yet: those given, with their files of inputs read anew. */
bool tv_sections_read_again(tv_config *config, const struct tv_override *overrides,
                            tv_error *error);
