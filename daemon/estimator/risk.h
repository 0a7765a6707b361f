/* What an instrument says of loss: value at risk, shortfall, and its record. Each answer is as of
 * the latest update, and the same whenever it is asked for. */
#pragma once

#include "daemon/estimator/instrument.h"
#include "proto/covariance.h"

/* At the horizons and levels of its settings. False if it has no estimate. */
bool tv_instrument_risk(const tv_instrument *instrument, tv_risk *risk);

/* At any horizon, and at up to TV_RISK_TAILS_MAX rising points, with no record. `live` says whether
 * it has seen enough for that horizon. False if it has no estimate. */
bool tv_instrument_risk_forecast(const tv_instrument *instrument, const tv_risk_horizon *horizon,
                                 const double *p, size_t p_count, tv_risk_forecast *forecast,
                                 bool *live);

/* Fails for a date that is not ahead of the symbol, or is too far. It then has no forecast. */
bool tv_instrument_check_horizon(const tv_instrument *instrument, const tv_risk_horizon *horizon,
                                 tv_error *error);

/* `risk_horizons`, and the points of `risk_levels` in both tails. Each returns the count. */
size_t tv_settings_risk_horizons(const tv_settings *settings, const tv_risk_horizon **horizons);
size_t tv_settings_risk_tails(const tv_settings *settings, const double **p);

/* Several symbols together. A panel copies what it needs of each instrument, so the instruments
 * may be on different threads or machines, and the costly part may run on yet another thread. The
 * order of the symbols changes no number. */
typedef struct tv_panel tv_panel;

typedef struct {
    size_t horizon_count, p_count;
    tv_risk_horizon horizons[TV_RISK_HORIZONS_MAX];
    double p[TV_RISK_TAILS_MAX]; /* rising, with 1 - p for each p; a covariance needs none */
} tv_panel_spec;

/* The horizons and points of these settings. */
tv_panel_spec tv_panel_spec_of(const tv_settings *settings);

/* Copies the names. Each symbol is unknown until it is set or loaded. NULL on failure, as when
 * there are no symbols, too many, or one twice. */
tv_panel *tv_panel_create(const char *const *symbols, size_t count, const tv_panel_spec *spec,
                          tv_error *error);
void tv_panel_destroy(tv_panel *panel); /* NULL is fine */

/* Different threads may set different symbols at once. `stale` is the caller's own knowledge; a
 * symbol that is far behind the others is stale without it. */
void tv_panel_set(tv_panel *panel, size_t index, const tv_instrument *instrument, bool stale);
/* One symbol's part, for a panel elsewhere that has the same spec. Loading fails `in` if damaged.
 */
void tv_panel_save(const tv_panel *panel, size_t index, tv_bytes *out);
void tv_panel_load(tv_panel *panel, size_t index, tv_cursor *in);

/* The symbols, and what is known of them so far. */
const tv_panel_facts *tv_panel_describe(const tv_panel *panel);
/* Whether the symbol has been set, and has a variance at every horizon. */
bool tv_panel_has(const tv_panel *panel, size_t index);

/* This takes time as the cube of the count. Its arrays belong to the panel. A symbol that the
 * panel lacks is never left out: that is TV_ERR_NOT_FOUND, with its name. */
bool tv_panel_covariance(tv_panel *panel, tv_covariance *answer,
                         tv_error *error); /* first horizon */
