/* The saved form of the robust input. */
#include "daemon/estimator/clean/robust.h"

#define TV_SAVED tv_robust
static const tv_field fields[] = {
    TV_UP_TO(quotes.usual, TV_MOVE_MAX),
    TV_UP_TO(quotes.wide_run, TV_COUNT_MAX),
    TV_UP_TO(quotes.standing, TV_VARIANCE_MAX),
    TV_UP_TO(quotes.error_variance, TV_VARIANCE_MAX),
    TV_UP_TO(quotes.seen_s, TV_SECONDS_MAX),
    TV_WITHIN(cleaner.level, TV_MOVE_MAX),
    TV_UP_TO(cleaner.move.mean, TV_MOVE_MAX),
    TV_UP_TO(cleaner.move.count, TV_COUNT_MAX),
    TV_FIELD(cleaner.held_count, TV_FIELD_COUNT, 0, TV_HELD_MAX),
    TV_WITHIN(cleaner.held, TV_MOVE_MAX),
    TV_WITHIN(noise.moves, TV_MOVE_MAX),
    TV_WITHIN(noise.reversal.mean, TV_VARIANCE_MAX),
    TV_UP_TO(noise.reversal.count, TV_COUNT_MAX),
    TV_UP_TO(noise.grid, TV_MOVE_MAX),
    TV_UP_TO(preaverage.weight, TV_WEIGHT_MAX),
    TV_WITHIN(preaverage.weighted_level, TV_WEIGHT_MAX *TV_MOVE_MAX),
    TV_UP_TO(preaverage.span_s, TV_SECONDS_MAX),
    TV_UP_TO(preaverage.weight_s, TV_WEIGHT_MAX *TV_SECONDS_MAX),
    TV_UP_TO(preaverage.weight_squared_s, TV_WEIGHT_MAX *TV_WEIGHT_MAX *TV_SECONDS_MAX),
    TV_UP_TO(preaverage.carried_s, TV_SECONDS_MAX),
    TV_UP_TO(preaverage.carried_noise, TV_WEIGHT_MAX),
    TV_WITHIN(preaverage.base, TV_MOVE_MAX),
    TV_UP_TO(preaverage.shared_s, TV_SECONDS_MAX),
    TV_WITHIN(preaverage.previous.move, TV_MOVE_MAX),
    TV_UP_TO(preaverage.previous.effective_dt_s, TV_SECONDS_MAX),
    TV_UP_TO(preaverage.previous.noise, TV_WEIGHT_MAX),
    TV_UP_TO(preaverage.previous.span_s, TV_SECONDS_MAX),
    TV_WITHIN(level, TV_MOVE_MAX),
    TV_PRICE(price),
    TV_UP_TO(untrusted_s, TV_SECONDS_MAX),
    TV_FLAG(closed),
    TV_FLAG(in_closure),
    TV_WITHIN(closure_move, TV_MOVE_MAX),
    TV_UP_TO(closure_open_s, TV_SECONDS_MAX),
    TV_UP_TO(wall_s, TV_SECONDS_MAX),
    TV_UP_TO(age_s, TV_SECONDS_MAX),
    TV_UP_TO(tick_gap_s.mean, TV_SECONDS_MAX),
    TV_UP_TO(tick_gap_s.count, TV_COUNT_MAX),
    TV_UP_TO(window_s.mean, TV_SECONDS_MAX),
    TV_UP_TO(window_s.count, TV_COUNT_MAX),
    TV_UP_TO(target_s, TV_SECONDS_MAX),
    TV_UP_TO(variance, TV_VARIANCE_MAX),
    TV_COUNTER(jumps),
    TV_WITHIN(jump_size, TV_MOVE_MAX),
    TV_UP_TO(jump_age_s, TV_SECONDS_MAX),
    TV_UP_TO(judged, TV_COUNT_MAX),
    TV_WITHIN(update_level, TV_MOVE_MAX),
    TV_UP_TO(unmoved_s, TV_SECONDS_MAX),
    TV_UP_TO(bar_variance, TV_VARIANCE_MAX),
    TV_UP_TO(excluded, TV_VARIANCE_MAX),
    TV_UP_TO(range.last_span, TV_MOVE_MAX),
    TV_UP_TO(range.last_volume, TV_MOVE_MAX),
    TV_UP_TO(range.ranges, TV_WEIGHT_MAX),
    TV_UP_TO(range.squares, TV_WEIGHT_MAX),
    TV_UP_TO(range.usual, TV_COUNT_MAX),
    TV_WITHIN(range.lead, 100),
    TV_FIELD(range.share, TV_FIELD_REAL, -0.8, 0.2),
    TV_UP_TO(range.information, TV_WEIGHT_MAX),
    TV_UP_TO(closure_age_s, TV_SECONDS_MAX),
};

static bool is_consistent(const void *state) {
    const tv_robust *r = state;
    return (r->preaverage.span_s == 0 || r->preaverage.weight > 0) &&
           (r->window_s.count == 0 || r->window_s.mean > 0);
}

const tv_section tv_robust_section = {"CLEN", 2, fields, TV_COUNT(fields), is_consistent};
