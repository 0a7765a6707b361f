/* `model = auto`: log variance is a level plus a fast, a medium and a slow mean-reverting factor,
 * with upward jumps, leverage and Student-t returns. docs/methods.md explains it. */
#pragma once

#include "daemon/estimator/filter/engine.h"

extern const tv_engine tv_auto_engine;
