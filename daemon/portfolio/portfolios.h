/* The portfolios that the configuration names: each is looked at now and then, and published when
 * its file or any of its symbols has changed. For the main thread. */
#pragma once

#include "daemon/net/net.h"
#include "proto/covariance.h"

#include <sys/queue.h>

/* Its pointers last as long as the call that it is passed to. */
typedef struct {
    const char *name;
    const tv_portfolio_risk *risk; /* NULL if there is no answer, and then `error` says why */
    const tv_error *error;
    const tv_bytes *json;
    bool trusted; /* there is an answer, and it can be held against a limit */
} tv_portfolio_update;

typedef struct tv_portfolio_listener {
    struct tv_portfolio_listener *next;
    void (*hear)(struct tv_portfolio_listener *listener, const tv_portfolio_update *update);
} tv_portfolio_listener;

/* Starts zeroed. */
typedef struct {
    tv_core *core;
    tv_net *net;
    uv_timer_t timer;
    LIST_HEAD(, tv_standing_portfolio) standing;
    uint64_t configuration; /* the one that `standing` follows */
    size_t created, under_way;
    tv_portfolio_listener *listeners, publishing;
    tv_subscription_listener subscriptions;
} tv_portfolios;

void tv_portfolios_open(tv_portfolios *portfolios, tv_core *core, tv_net *net);
void tv_portfolios_set_started(tv_portfolios *portfolios, bool started);
void tv_portfolios_close(tv_portfolios *portfolios); /* after the loop */

/* In a cluster, a daemon works out a portfolio that it does not own only while the topic is
 * subscribed to, or watched by tv_interest_watch. The listener stays for as long as the portfolios
 * do. */
void tv_portfolios_listen(tv_portfolios *portfolios, tv_portfolio_listener *listener);
