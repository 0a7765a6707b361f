/* The tests of value at risk that `compare` prints. */
#pragma once

#include "daemon/estimator/fit.h"

/* A table with its legend, or nothing if no forecast was scored. */
void cli_put_backtest_table(tv_bytes *out, const char *name, const tv_backtest *backtest);
/* The member `risk` of the JSON object that is open, or nothing for a row that has no horizons. */
void cli_put_backtest_member(tv_bytes *out, const tv_backtest *backtest);
