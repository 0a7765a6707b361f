/* Follows an instrument's record as it grows, for the tests of coverage and independence. */
#pragma once

#include "daemon/estimator/fit.h"
#include "daemon/estimator/instrument.h"

typedef struct {
    uint64_t breaches;
    bool breached;              /* by the last forecast that was scored */
    uint64_t transitions[2][2]; /* by whether one forecast was breached, and then the next */
} tv_breach_chain;

/* Starts zeroed. */
typedef struct {
    uint64_t scored[TV_RISK_HORIZONS_MAX];
    double loss_over_ewma[TV_RISK_HORIZONS_MAX];
    tv_breach_chain chains[TV_RISK_HORIZONS_MAX][TV_RISK_TAILS_MAX];
} tv_backtester;

/* After each of the instrument's updates. */
void tv_backtester_follow(tv_backtester *backtester, const tv_instrument *instrument);
void tv_backtester_report(const tv_backtester *backtester, const tv_settings *settings,
                          tv_backtest *backtest);
