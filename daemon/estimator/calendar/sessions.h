/* The schedule of a market whose sessions were told. For this folder alone. */
#pragma once

#include "daemon/estimator/calendar/market.h"

#include <stdbool.h>

double tv_sessions_open_s(const tv_market *market, int64_t from_ns, int64_t to_ns);

/* The date in the market's own time, in days since 1970. */
int64_t tv_sessions_date(const tv_market *market, int64_t time_s);
/* Whether any part of a session lies on that instant's date. */
bool tv_sessions_touch_date(const tv_market *market, int64_t time_s);

/* How many of the closures after session `index` and before `last` skip a date. */
double tv_sessions_weekends(const tv_market *market, int64_t index, int64_t last);
