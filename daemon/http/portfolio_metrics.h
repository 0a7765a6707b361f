/* The gauges of the named portfolios. In a cluster, each comes from the daemon that owns it. */
#pragma once

#include "daemon/core/named_portfolio.h"

void tv_put_portfolio_metrics(tv_bytes *out, const tv_named_portfolio *first);
