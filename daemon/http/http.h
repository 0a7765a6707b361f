/* The dashboard, its JSON routes, /metrics and /healthz. It changes nothing. For the main thread.
 */
#pragma once

#include "daemon/alert/portfolio_alerts.h"

typedef struct tv_http tv_http;

/* Leaves `*http` NULL where http.bind is off. Even on failure it may set it: its handles are on the
 * loop, so close it when the loop has been closed. */
bool tv_http_open(tv_http **http, tv_core *core, const tv_alerts *alerts,
                  const tv_portfolio_alerts *portfolio_alerts, tv_error *error);
void tv_http_close(tv_http *http); /* NULL is fine, here and below */

/* While it is not serving, whatever needs the shards is answered with 503. */
void tv_http_set_serving(tv_http *http, bool serving);
