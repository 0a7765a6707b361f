/* What the daemon needs to put a replayed or a renamed instrument in the place of a live one. */
#include "daemon/estimator/instrument/state.h"

#include <math.h>
#include <stdio.h>

#define TV_SAVED tv_keeping
static const tv_field fields[] = {TV_FLAG(is_kept), TV_COUNTER(bars)};

const tv_section tv_keeping_section = {"KEPT", 1, fields, TV_COUNT(fields), NULL};

tv_keeping *tv_instrument_keeping(tv_instrument *instrument) {
    return &instrument->keeping;
}

void tv_instrument_count_ticks(tv_instrument *instrument, uint64_t ticks) {
    tv_instrument_add_to_counter(instrument, &instrument->state.ticks, ticks);
    uint64_t *const at_update = &instrument->state.last_update.ticks;
    uint64_t *const earlier = tv_rollback_counter(instrument, at_update);
    if (*at_update)
        *at_update += ticks;
    if (earlier && *earlier)
        *earlier += ticks;
}

void tv_instrument_succeed(tv_instrument *instrument, const tv_instrument *live) {
    instrument->alerts = live->alerts;
    if (instrument->state.updates > live->state.updates)
        return;
    const uint64_t lag = live->state.updates + 1 - instrument->state.updates;
    tv_instrument_add_to_counter(instrument, &instrument->state.updates, lag);
}

void tv_instrument_rescale(tv_instrument *instrument, double ratio) {
    tv_instrument_settle(instrument);
    instrument->state.offset -= log(ratio);
    instrument->state.last_point.price *= ratio;
    instrument->state.robust.price *= ratio;
    instrument->state.last_update.price *= ratio;
}

void tv_instrument_save_as(tv_instrument *instrument, const char *symbol, tv_bytes *out) {
    snprintf(instrument->symbol, sizeof instrument->symbol, "%s", symbol);
    tv_instrument_save(instrument, out);
}
