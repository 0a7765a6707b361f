/* Reads a configuration's files of events and of sessions, and adds each to its `inputs`. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/estimator/market.h"

bool tv_inputs_read_events(tv_config *config, tv_error *error);
/* For an assignment of `market`. A built-in name gives NULL, and needs no file. Borrowed. */
bool tv_inputs_read_market(tv_config *config, const tv_assignment *assignment,
                           const tv_market **market, tv_error *error);
