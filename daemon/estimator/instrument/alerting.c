/* What alerts need of an instrument. */
#include "daemon/estimator/instrument/state.h"

#define TV_SAVED tv_alert_state
static const tv_field fields[] = {
    TV_INT64(since_ns), TV_FIELD(rules, TV_FIELD_INT64, 0, 0), TV_FLAG(turning), TV_FLAG(raised),
    TV_FLAG(told_live),
};

const tv_section tv_alert_section = {"ALRT", 1, fields, TV_COUNT(fields), NULL};

tv_alert_state *tv_instrument_alerts(tv_instrument *instrument) {
    return &instrument->alerts;
}

bool tv_instrument_percentile(const tv_instrument *instrument, double *percentile) {
    tv_estimate estimate = {.live = tv_instrument_is_live(instrument),
                            .var = tv_instrument_spot_variance(instrument)};
    tv_instrument_add_usual(instrument, &estimate);
    *percentile = estimate.percentile;
    return estimate.has_usual;
}

double tv_instrument_closed_s(const tv_instrument *instrument, int64_t from_ns, int64_t to_ns) {
    const tv_schedule schedule =
        tv_instrument_schedule(instrument, instrument->state.clock.time_ns);
    return tv_schedule_shut_s(&schedule, from_ns, to_ns);
}
