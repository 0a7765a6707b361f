/* How the daemons of a cluster ask each other for their symbols' parts of a panel:
 *
 *     {"command":"panel_parts","symbols":["A"],"horizons":["1d"],"points":[0.01,0.99]}
 *     {"ok":true,"parts":{"A":"BASE64"}}
 */
#pragma once

#include "daemon/estimator/risk.h"

#include <jansson.h>

#define TV_PANEL_PARTS_COMMAND "panel_parts"

void tv_panel_parts_ask(tv_bytes *out, const tv_panel *panel, const tv_panel_spec *spec);
bool tv_panel_parts_read_spec(const json_t *question, tv_panel_spec *spec, tv_error *error);

void tv_panel_parts_put(tv_bytes *out, const tv_panel *panel); /* the member "parts" */
bool tv_panel_parts_load(tv_panel *panel, const tv_bytes *answer, tv_error *error);
