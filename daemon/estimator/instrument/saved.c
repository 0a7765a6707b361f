/* The saved form of what an instrument keeps between its stages. */
#include "daemon/estimator/instrument/state.h"

#define TV_SAVED tv_state
static const tv_field fields[] = {
    TV_COUNTER(ticks),
    TV_COUNTER(updates),
    TV_COUNTER(informed_updates),
    TV_WITHIN(loglik, 1e300),
    TV_WITHIN(last_point.level, TV_MOVE_MAX),
    TV_UP_TO(last_point.spread, TV_MOVE_MAX),
    TV_PRICE(last_point.price),
    TV_FLAG(started),
    TV_FLAG(priced),
    TV_WITHIN(level, TV_MOVE_MAX),
    TV_WITHIN(offset, TV_MOVE_MAX),
    TV_WITHIN(raw_level, TV_MOVE_MAX),
    TV_UP_TO(raw_s, TV_SECONDS_MAX),
    TV_INT64(last_update.time_ns),
    TV_COUNTER(last_update.ticks),
    TV_COUNTER(last_update.jumps),
    TV_FLAG(last_update.jump),
    TV_FLAG(last_update.is_annual_guessed),
    TV_WITHIN(last_update.jump_size, TV_MOVE_MAX),
    TV_PRICE(last_update.price),
    TV_UP_TO(last_update.annual_factor, 1e12),
    TV_UP_TO(last_update.error_variance, TV_VARIANCE_MAX),
    TV_UP_TO(last_update.usual_gap_s, TV_SECONDS_MAX),
    TV_UP_TO(last_update.presumed_split, 1e3),
    TV_UP_TO(doubted_s, TV_SECONDS_MAX),
};

const tv_section tv_state_section = {"INST", 2, fields, TV_COUNT(fields), NULL};
