/* Holds each named portfolio's value at risk against its portfolio.var_above. Which of those alerts
 * stand is kept in a file beside the store, since a portfolio has no snapshot. Main thread only. */
#pragma once

#include "daemon/alert/alerts.h"
#include "daemon/portfolio/portfolios.h"

/* Starts zeroed. */
typedef struct {
    tv_alerts *alerts;
    tv_portfolio_listener listener;
    tv_reload_listener reloads;
    uv_timer_t timer; /* runs while `watched` is behind the configuration */
    LIST_HEAD(, tv_watched_portfolio) watched;
} tv_portfolio_alerts;

void tv_portfolio_alerts_open(tv_portfolio_alerts *all, tv_alerts *alerts,
                              tv_portfolios *portfolios);
void tv_portfolio_alerts_close(tv_portfolio_alerts *all); /* after the loop */

/* Visits the portfolios whose alert stands. */
void tv_portfolio_alerts_each_raised(const tv_portfolio_alerts *all,
                                     void (*visit)(void *context, const char *name), void *context);
