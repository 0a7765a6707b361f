/* Format 1 is the values below in order, then the filter's state. The order and the sizes are
 * frozen. A value that today's state has no place for becomes TV_RETIRED. */
#include "daemon/estimator/snapshot/version1.h"

#include "daemon/estimator/instrument/settings_values.h"

#include <math.h>

enum { DISPROVED_MAX = 32 };

#define TV_SAVED tv_state
static const tv_field fields_before_order[] = {
    TV_COUNTER(ticks),
    TV_COUNTER(updates),
    TV_COUNTER(informed_updates),
    TV_WITHIN(loglik, 1e300),
};

static const tv_field fields[] = {
    TV_WITHIN(last_point.level, TV_MOVE_MAX),
    TV_UP_TO(last_point.spread, TV_MOVE_MAX),
    TV_PRICE(last_point.price),

    TV_INT64(clock.time_ns),
    TV_UP_TO(clock.pace.gap_s.mean, TV_SECONDS_MAX),
    TV_UP_TO(clock.pace.gap_s.count, TV_COUNT_MAX),
    TV_UP_TO(clock.pace.period_s, TV_SECONDS_MAX),
    TV_UP_TO(clock.pace.votes, TV_COUNT_MAX),
    TV_UP_TO(clock.pace.session_gap_s.mean, TV_SECONDS_MAX),
    TV_UP_TO(clock.pace.session_gap_s.count, TV_COUNT_MAX),
    TV_UP_TO(clock.pace.session_share.mean, 1),
    TV_UP_TO(clock.pace.session_share.count, TV_COUNT_MAX),
    TV_UP_TO(clock.pace.between_share.mean, 1),
    TV_UP_TO(clock.pace.between_share.count, TV_COUNT_MAX),
    TV_UP_TO(clock.pace.log_burst_gap, 20),
    TV_UP_TO(clock.pace.burst_gap_seen_s, TV_SECONDS_MAX),
    TV_UP_TO(clock.pace.burst_gap_s, TV_SECONDS_MAX),
    TV_UP_TO(clock.pace.closure_run, TV_COUNT_MAX),
    TV_UP_TO(clock.pace.hurry, TV_COUNT_MAX),
    TV_UP_TO(clock.year.open_s, TV_SECONDS_MAX),
    TV_UP_TO(clock.year.wall_s, TV_SECONDS_MAX),
    TV_UP_TO(clock.year.age_s, TV_SECONDS_MAX),
    TV_UP_TO(clock.year.next_reading_s, TV_SECONDS_MAX),
    TV_UP_TO(clock.year.shut_s, TV_SECONDS_MAX),
    TV_UP_TO(clock.year.days, 1e4),
    TV_UP_TO(clock.year.open_variance, TV_VARIANCE_MAX),
    TV_WITHIN(clock.year.closed_variance, TV_VARIANCE_MAX),
    TV_UP_TO(clock.year.variance_days, TV_COUNT_MAX),
    TV_UP_TO(clock.year.recent_variance, TV_VARIANCE_MAX),
    TV_UP_TO(clock.year.history_days, 1e3),
    TV_UP_TO(clock.year.history_variance, TV_VARIANCE_MAX),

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
    TV_WITHIN(last_update.jump_size, TV_MOVE_MAX),
    TV_PRICE(last_update.price),
    TV_UP_TO(last_update.annual_factor, 1e12),
    TV_UP_TO(last_update.error_variance, TV_VARIANCE_MAX),
    TV_UP_TO(last_update.usual_gap_s, TV_SECONDS_MAX),

    TV_UP_TO(robust.quotes.usual, TV_MOVE_MAX),
    TV_UP_TO(robust.quotes.wide_run, TV_COUNT_MAX),
    TV_UP_TO(robust.quotes.standing, TV_VARIANCE_MAX),
    TV_UP_TO(robust.quotes.error_variance, TV_VARIANCE_MAX),
    TV_UP_TO(robust.quotes.seen_s, TV_SECONDS_MAX),
    TV_WITHIN(robust.cleaner.level, TV_MOVE_MAX),
    TV_UP_TO(robust.cleaner.move.mean, TV_MOVE_MAX),
    TV_UP_TO(robust.cleaner.move.count, TV_COUNT_MAX),
    TV_FIELD(robust.cleaner.held_count, TV_FIELD_COUNT, 0, TV_HELD_MAX),
    TV_WITHIN(robust.cleaner.held, TV_MOVE_MAX),
    TV_WITHIN(robust.noise.moves, TV_MOVE_MAX),
    TV_WITHIN(robust.noise.reversal.mean, TV_VARIANCE_MAX),
    TV_UP_TO(robust.noise.reversal.count, TV_COUNT_MAX),
    TV_UP_TO(robust.noise.grid, TV_MOVE_MAX),
    TV_UP_TO(robust.preaverage.weight, TV_WEIGHT_MAX),
    TV_WITHIN(robust.preaverage.weighted_level, TV_WEIGHT_MAX *TV_MOVE_MAX),
    TV_UP_TO(robust.preaverage.span_s, TV_SECONDS_MAX),
    TV_UP_TO(robust.preaverage.weight_s, TV_WEIGHT_MAX *TV_SECONDS_MAX),
    TV_UP_TO(robust.preaverage.weight_squared_s, TV_WEIGHT_MAX *TV_WEIGHT_MAX *TV_SECONDS_MAX),
    TV_UP_TO(robust.preaverage.carried_s, TV_SECONDS_MAX),
    TV_UP_TO(robust.preaverage.carried_noise, TV_WEIGHT_MAX),
    TV_WITHIN(robust.preaverage.base, TV_MOVE_MAX),
    TV_UP_TO(robust.preaverage.shared_s, TV_SECONDS_MAX),
    TV_WITHIN(robust.preaverage.previous.move, TV_MOVE_MAX),
    TV_UP_TO(robust.preaverage.previous.effective_dt_s, TV_SECONDS_MAX),
    TV_UP_TO(robust.preaverage.previous.noise, TV_WEIGHT_MAX),
    TV_UP_TO(robust.preaverage.previous.span_s, TV_SECONDS_MAX),
    TV_WITHIN(forecaster.variance_ratio.past, 1e3),
    TV_WITHIN(forecaster.variance_ratio.correlation, 1e3),
    TV_UP_TO(forecaster.variance_ratio.count, TV_COUNT_MAX),
    TV_WITHIN(robust.level, TV_MOVE_MAX),
    TV_PRICE(robust.price),
    TV_UP_TO(robust.untrusted_s, TV_SECONDS_MAX),
    TV_FLAG(robust.closed),
    TV_FLAG(robust.in_closure),
    TV_WITHIN(robust.closure_move, TV_MOVE_MAX),
    TV_UP_TO(robust.closure_open_s, TV_SECONDS_MAX),
    TV_UP_TO(robust.wall_s, TV_SECONDS_MAX),
    TV_UP_TO(robust.age_s, TV_SECONDS_MAX),
    TV_UP_TO(robust.tick_gap_s.mean, TV_SECONDS_MAX),
    TV_UP_TO(robust.tick_gap_s.count, TV_COUNT_MAX),
    TV_UP_TO(robust.window_s.mean, TV_SECONDS_MAX),
    TV_UP_TO(robust.window_s.count, TV_COUNT_MAX),
    TV_UP_TO(robust.target_s, TV_SECONDS_MAX),
    TV_UP_TO(robust.variance, TV_VARIANCE_MAX),
    TV_COUNTER(robust.jumps),
    TV_WITHIN(robust.jump_size, TV_MOVE_MAX),
    TV_UP_TO(robust.jump_age_s, TV_SECONDS_MAX),
    TV_UP_TO(seasonality.day_s, TV_SECONDS_MAX),
    TV_FIELD(seasonality.log_variance, TV_FIELD_SINGLE, -30, 30),
    TV_FIELD(seasonality.days, TV_FIELD_SINGLE, 0, 1e3),
    TV_FIELD(seasonality.factor_log, TV_FIELD_SINGLE, -30, 30),
    TV_UP_TO(seasonality.today_variance, TV_VARIANCE_MAX),
    TV_FIELD(seasonality.today_s, TV_FIELD_SINGLE, 0, TV_SECONDS_MAX),
};

static void remember_time(tv_order *order, int64_t time_ns) {
    tv_undone_add(&order->undone, (tv_undone_tick){time_ns, TV_ANY_FINGERPRINT, TV_NO_SEQ});
}

static bool read_order(tv_order *order, tv_cursor *in, tv_probation *probation) {
    order->last.exists = tv_get_u64(in) > 0;
    order->first_ns = tv_get_i64(in);
    order->last.time_ns = tv_get_i64(in);
    order->last.seq = tv_get_i64(in);
    probation->is_held = tv_get_u8(in);
    probation->time_ns = tv_get_i64(in);
    probation->seq = tv_get_i64(in);
    in->failed |= probation->is_held && probation->time_ns <= order->last.time_ns;
    const uint64_t disproved = tv_get_u64(in);
    for (size_t i = 0; i < DISPROVED_MAX; i++) {
        const int64_t time_ns = tv_get_i64(in);
        if (i >= disproved)
            continue;
        if (!tv_undone_reserve(&order->undone, 1))
            return false;
        remember_time(order, time_ns);
    }
    return true;
}

/* The tick has been counted, and its move is in the level, so a return is now one of zero, a quote
 * is its middle, and an option is refused. Only its time can tell it if it is sent again. */
bool tv_snapshot_take_probation(tv_instrument *instrument, const tv_probation *probation) {
    if (!probation->is_held)
        return true;
    const double price = instrument->state.last_point.price;
    const tv_tick tick = {.time_ns = probation->time_ns,
                          .seq = probation->seq < 0 ? 0 : probation->seq,
                          .has_seq = probation->seq >= 0,
                          .kind = isnan(price) ? TV_TICK_RETURN : TV_TICK_PRICE,
                          .price = isnan(price) ? 0 : price};
    bool updated;
    instrument->state.ticks--;
    const tv_verdict verdict = tv_instrument_push(instrument, &tick, &updated);
    instrument->state.ticks += verdict != TV_ACCEPTED;
    if (verdict == TV_NO_MEMORY || !tv_undone_reserve(&instrument->order.undone, 1))
        return false;
    remember_time(&instrument->order, tick.time_ns);
    return true;
}

bool tv_snapshot_read_version1(tv_instrument *instrument, tv_cursor *in, tv_probation *probation) {
    tv_state *state = &instrument->state;
    for (size_t i = 0; i < TV_COUNT(fields_before_order); i++)
        tv_field_get(in, &fields_before_order[i], state);
    if (!read_order(&instrument->order, in, probation))
        return false;
    instrument->order.taken = state->ticks;
    in->failed |= state->ticks > INT64_MAX || (probation->is_held && state->ticks == 0);
    for (size_t i = 0; i < TV_COUNT(fields); i++)
        tv_field_get(in, &fields[i], state);
    state->robust.update_level = state->robust.preaverage.base;
    state->robust.judged = state->forecaster.variance_ratio.count;
    if (!in->failed)
        tv_filter_load(instrument->filter, 1, in);
    if (in->failed)
        return true;
    tv_seasonality_presume_open(&state->seasonality);
    if (instrument->settings->is_auto && state->robust.window_s.mean > 0)
        tv_forecaster_presume(&state->forecaster, instrument->filter, state->robust.window_s,
                              state->robust.age_s);
    return true;
}
