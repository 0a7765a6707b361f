/* Value at risk and its record, in sentences. */
#pragma once

#include "proto/base/bytes.h"

#include <jansson.h>

typedef enum {
    CLI_RISK_IN_LOG_RETURNS, /* shown as percentages of the price */
    CLI_RISK_IN_PRICE,       /* changes = absolute */
    CLI_RISK_IN_MONEY,
} cli_risk_units;

/* Appends a paragraph for each forecast in an answer's `risk` array. `price` is NaN if there is
 * none. */
void cli_put_risk_words(tv_bytes *out, const json_t *forecasts, cli_risk_units units, double price);
/* Only the falls, and of one horizon: a trading day, or else the last. */
void cli_put_loss_words(tv_bytes *out, const json_t *forecasts, cli_risk_units units, double price);
