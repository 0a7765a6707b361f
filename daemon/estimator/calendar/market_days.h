/* The sessions that a market's rules give. */
#pragma once

#include "daemon/estimator/calendar/market_rules.h"

/* `list` starts zeroed. Free `list->sessions` either way. */
bool tv_market_list_sessions(const tv_market_rules *rules, tv_session_list *list, tv_error *error);
