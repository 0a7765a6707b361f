/* The engine for the models of the papers and the baselines: any model, with any method that suits
 * it, and any way of learning. */
#pragma once

#include "daemon/estimator/filter/engine.h"

extern const tv_engine tv_parametric_engine;
