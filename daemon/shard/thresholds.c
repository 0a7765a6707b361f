#include "daemon/shard/thresholds.h"

/* After a restart an alert is PERHAPS standing: either its raising or its clearing is told. */
enum { CLEAR = 1, RAISED, PERHAPS };

typedef struct {
    bool beyond, back;
} standing;

static standing against_high(const tv_options *options, double vol) {
    const double limit = options->alert.vol_above;
    return (standing){limit > 0 && vol > limit,
                      limit == 0 || vol <= limit * (1 - options->alert.hysteresis)};
}

static standing against_low(const tv_options *options, double vol) {
    const double limit = options->alert.vol_below;
    return (standing){vol < limit, vol >= limit * (1 + options->alert.hysteresis)};
}

static bool has_threshold(const tv_options *options) {
    return options->alert.vol_above > 0 || options->alert.vol_below > 0;
}

void tv_thresholds_recall(const tv_config *config, tv_entry *entry) {
    const tv_options *options = tv_config_options_for(config, "alert", entry->symbol);
    tv_estimate estimate;
    const bool known = has_threshold(options) &&
                       tv_instrument_estimate(entry->instrument, &estimate) && estimate.live;
    entry->high = known && !against_high(options, estimate.vol).back ? PERHAPS : CLEAR;
    entry->low = known && !against_low(options, estimate.vol).back ? PERHAPS : CLEAR;
}

/* True if the move must be told. */
static bool move(uint8_t *state, standing now) {
    const uint8_t before = *state;
    *state = now.beyond ? RAISED : now.back || !before ? CLEAR : before;
    return *state != before && (before || *state == RAISED);
}

void tv_thresholds_updated(const tv_config *config, tv_emitter *emitter, tv_entry *entry) {
    const tv_options *options = tv_config_options_for(config, "alert", entry->symbol);
    tv_estimate estimate;
    if ((!has_threshold(options) && entry->high <= CLEAR && entry->low <= CLEAR) ||
        !tv_instrument_estimate(entry->instrument, &estimate) || !estimate.live)
        return;
    if (move(&entry->high, against_high(options, estimate.vol)))
        tv_event_batch_add(emitter->room, &emitter->event_batch,
                           entry->high == RAISED ? TV_EVENT_HIGH : TV_EVENT_NOT_HIGH, entry->symbol,
                           &estimate, TV_WATCHED);
    if (move(&entry->low, against_low(options, estimate.vol)))
        tv_event_batch_add(emitter->room, &emitter->event_batch,
                           entry->low == RAISED ? TV_EVENT_LOW : TV_EVENT_NOT_LOW, entry->symbol,
                           &estimate, TV_WATCHED);
}
