/* risk: one symbol's value at risk, shortfall and record. */
#include "daemon/control/request.h"

#include "daemon/estimator/risk.h"

/* A tick is acknowledged only after it has been applied, so this can go ahead of the queue. */
static bool answer(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    const tv_entry *entry = tv_request_entry(request, shard);
    tv_risk risk;
    if (!entry)
        return true;
    if (!tv_instrument_risk(entry->instrument, &risk)) {
        tv_request_lacks_estimate(request, entry);
        return true;
    }
    tv_put_risk_members(&request->reply, entry->symbol, &risk);
    tv_put_idleness(&request->reply, entry);
    return true;
}

static bool start(tv_request *request) {
    return tv_request_run(request, TV_AT_ONCE, answer, NULL);
}

const tv_command tv_risk_command = {"risk", start, .needs_symbol = true};
