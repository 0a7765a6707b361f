/* What an instrument says of loss: value at risk, shortfall, and its record. Each answer is as of
 * the latest update, and the same whenever it is asked for. */
#pragma once

#include "daemon/estimator/instrument.h"
#include "proto/risk.h"

/* At the horizons and levels of its settings. False if it has no estimate. */
bool tv_instrument_risk(const tv_instrument *instrument, tv_risk *risk);

/* At any horizon, and at up to TV_RISK_TAILS_MAX rising points, with no record. `live` says whether
 * it has seen enough for that horizon. False if it has no estimate. */
bool tv_instrument_risk_forecast(const tv_instrument *instrument, const tv_risk_horizon *horizon,
                                 const double *p, size_t p_count, tv_risk_forecast *forecast,
                                 bool *live);

/* `risk_horizons`, and the points of `risk_levels` in both tails. Each returns the count. */
size_t tv_settings_risk_horizons(const tv_settings *settings, const tv_risk_horizon **horizons);
size_t tv_settings_risk_tails(const tv_settings *settings, const double **p);
