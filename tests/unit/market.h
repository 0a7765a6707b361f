/* A simulated market and an instrument on it, with the truth kept for comparison. It shares no code
 * with the product, its random numbers included. */
#pragma once

#include "daemon/estimator/instrument.h"

#define MARKET_START_S 1699950000.0 /* Tuesday 2023-11-14 08:20 UTC */

typedef struct {
    unsigned short random[3];
    double time_s, log_price;
    double daily_vol, trades_per_s;
    double cent; /* the grid, and the spread that trades bounce across */
} market;

/* A walk near 100 with 1% daily volatility, five trades a second and a one-cent bounce. */
market market_open(int seed);
double market_uniform(market *m);
double market_normal(market *m);
void market_walk(market *m, double gap_s);
/* Walks to the next trade, at the bid or the ask. */
tv_tick market_trade(market *m);

tv_tick price_at(double time_s, double price);
tv_tick quote_at(double time_s, double bid, double ask);
tv_tick return_at(double time_s, double log_return);

/* `settings` holds KEY=VALUE lines. */
tv_instrument *instrument_with(const char *settings);
/* Asserts that the tick is accepted. True if it made an update. */
bool take(tv_instrument *instrument, tv_tick tick);
tv_verdict offer(tv_instrument *instrument, tv_tick tick);
void trade_for(tv_instrument *instrument, market *m, double seconds);

/* The estimate, after asserting that there is one and that it is finite and ordered. */
tv_estimate estimate_of(const tv_instrument *instrument);
double daily_vol_of(const tv_instrument *instrument);
bool same_snapshots(const tv_instrument *a, const tv_instrument *b);
/* Destroys `instrument`, and gives what its snapshot loads as. */
tv_instrument *restarted(tv_instrument *instrument);
