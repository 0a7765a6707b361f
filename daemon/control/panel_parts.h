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

/* For any answer of that form: one member of "parts", and each of the panel's symbols' in turn. */
void tv_put_part(tv_bytes *out, const char *symbol, const tv_bytes *part);
typedef void tv_part_loader(void *context, size_t index, tv_cursor *in);
bool tv_each_part(const tv_panel *panel, const tv_bytes *answer, tv_part_loader *load,
                  void *context, tv_error *error);
