/* Sections with globs do not add up: a symbol follows only the last that matches it. */
#pragma once

#include "daemon/config/assignments.h"
#include "daemon/config/config.h"

/* Adds to the configuration's warnings where that leaves a section, or some of its keys, without
 * effect. False when out of memory. */
bool tv_find_shadows(tv_config *config, const tv_assignments *list, tv_error *error);
