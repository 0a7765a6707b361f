/* risk: one symbol's value at risk, shortfall and record. */
#include "daemon/control/request.h"

#include "daemon/estimator/risk.h"

static tv_risk_horizon *horizon_of(tv_request *request) {
    return (tv_risk_horizon *)request->state;
}

/* Leaves `risk` with that horizon alone. It has a record only if it is one of the symbol's own. */
static bool narrow(const tv_instrument *instrument, const tv_risk_horizon *horizon, tv_risk *risk) {
    const double *p;
    const size_t p_count = tv_settings_risk_tails(tv_instrument_settings(instrument), &p);
    tv_risk_forecast forecast;
    if (!tv_instrument_risk_forecast(instrument, horizon, p, p_count, &forecast, &risk->live))
        return false;
    for (size_t i = 0; i < risk->forecast_count; i++)
        if (!horizon->is_date && tv_risk_horizon_equals(&risk->forecasts[i].horizon, horizon)) {
            forecast.has_record = risk->forecasts[i].has_record;
            forecast.record = risk->forecasts[i].record;
        }
    risk->forecasts[0] = forecast;
    risk->forecast_count = 1;
    return true;
}

/* A tick is acknowledged only after it has been applied, so this can go ahead of the queue. */
static bool answer(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    const tv_entry *entry = tv_request_entry(request, shard);
    const tv_risk_horizon *horizon = horizon_of(request);
    tv_risk risk;
    if (!entry || !tv_instrument_check_horizon(entry->instrument, horizon, &request->error))
        return true;
    if (!tv_instrument_risk(entry->instrument, &risk) ||
        (*horizon->text && !narrow(entry->instrument, horizon, &risk))) {
        tv_request_lacks_estimate(request, entry);
        return true;
    }
    tv_put_risk_members(&request->reply, entry->symbol, &risk);
    tv_put_presumed_split(&request->reply, entry);
    tv_put_idleness(&request->reply, entry);
    return true;
}

static bool start(tv_request *request) {
    return tv_request_horizon(request, horizon_of(request)) &&
           tv_request_run(request, TV_AT_ONCE, answer, NULL);
}

const tv_command tv_risk_command = {"risk", start, sizeof(tv_risk_horizon), .needs_symbol = true};
