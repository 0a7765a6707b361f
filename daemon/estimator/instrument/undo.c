/* Takes ticks in their order, and undoes provisional ones.
 *
 * While the order has a log, the instrument equals its checkpoint with the log's ticks applied. If
 * there is no checkpoint then, the log starts at the symbol's first tick, and a new instrument
 * serves. So a feed of trades holds a checkpoint only for the few ticks after a leap. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/instrument/settings_values.h"

#include <math.h>

/* Bars renew the checkpoint only so often, since a copy costs a good part of an update. They then
 * fill no more of the log than a leap does. */
enum { BARS_A_CHECKPOINT = TV_LEAP_TICKS };

static void replay(tv_instrument *instrument, size_t count) {
    for (size_t i = 0; i < count; i++)
        tv_instrument_apply(instrument, &instrument->order.log[i].tick);
}

/* To just before the first tick that can still be undone, with which the log then starts. */
static void go_back_to_firm(tv_instrument *instrument) {
    tv_order *order = &instrument->order;
    const size_t provisional = tv_order_provisional(order);
    tv_rollback_restore(instrument);
    replay(instrument, order->count - provisional);
    tv_order_shorten(order, provisional);
}

void tv_instrument_settle(tv_instrument *instrument) {
    tv_order_shorten(&instrument->order, 0);
    tv_rollback_destroy(instrument->rollback);
    instrument->rollback = NULL;
}

void tv_instrument_add_to_counter(tv_instrument *instrument, uint64_t *counter, uint64_t more) {
    uint64_t *const earlier = tv_rollback_counter(instrument, counter);
    if (earlier)
        *earlier += more;
    *counter += more;
}

/* Subscribers know an estimate by its seq, so the count of updates never goes back. */
static void set_updates(tv_instrument *instrument, uint64_t updates) {
    uint64_t *const counter = &instrument->state.updates;
    tv_instrument_add_to_counter(instrument, counter, updates - *counter);
}

/* A revised bar is still one tick, while ticks with wild times stay counted as accepted. */
static void undo(tv_instrument *instrument, const tv_tick *tick, const tv_turn *turn) {
    tv_order *order = &instrument->order;
    instrument->undone_after_ns = order->log[order->count - turn->undone].tick.time_ns - 1;
    instrument->undone = turn->undone;
    tv_order_take_back(order, tick, turn);
    tv_rollback_restore(instrument);
    tv_instrument_add_to_counter(instrument, &instrument->state.ticks,
                                 turn->revises ? 0 : turn->undone);
    replay(instrument, order->count);
}

/* The log's last tick is about to be applied. */
static void keep_checkpoint(tv_instrument *instrument, const tv_turn *turn) {
    tv_order *order = &instrument->order;
    const size_t provisional = tv_order_provisional(order);
    const bool is_due =
        order->count == 1 || order->count > BARS_A_CHECKPOINT || turn->undone || turn->stands_at;
    if (provisional == 0) {
        tv_instrument_settle(instrument);
    } else if (provisional == 1 && is_due && instrument->rollback) {
        tv_order_shorten(order, 1);
        tv_rollback_mark(instrument);
    } else if (order->count == TV_LOG_MAX) {
        go_back_to_firm(instrument);
        tv_rollback_mark(instrument);
        replay(instrument, order->count - 1);
    }
}

static bool needs_checkpoint(const tv_instrument *instrument, const tv_tick *tick,
                             const tv_turn *turn) {
    const tv_order *order = &instrument->order;
    return instrument->rollback || tick->kind == TV_TICK_BAR || turn->undone ||
           (order->count ? order->count == TV_LOG_MAX - 1 : order->last.exists);
}

/* Not inlined, so that an ordinary tick does not pay for its stack frame. */
__attribute__((noinline)) static tv_verdict
push_logged(tv_instrument *instrument, const tv_tick *tick, double plausible_s, bool *updated) {
    tv_order *order = &instrument->order;
    tv_turn turn;
    const tv_verdict verdict = tv_order_judge(order, tick, plausible_s, &turn);
    if (verdict != TV_ACCEPTED)
        return verdict;
    if (!tv_order_reserve(order, &turn) ||
        (needs_checkpoint(instrument, tick, &turn) && !tv_rollback_open(instrument)))
        return TV_NO_MEMORY;

    const uint64_t updates = instrument->state.updates;
    if (turn.undone)
        undo(instrument, tick, &turn);
    const bool went_back = instrument->state.updates != updates;
    tv_order_take(order, tick, &turn);
    keep_checkpoint(instrument, &turn);
    *updated = tv_instrument_apply(instrument, tick) ||
               (went_back && instrument->state.last_update.ticks > 0);
    set_updates(instrument, updates + *updated);
    return TV_ACCEPTED;
}

static double plausible_silence_s(const tv_instrument *instrument) {
    const tv_pace *pace = &instrument->state.clock.pace;
    if (instrument->settings->raw)
        return INFINITY;
    return pace->gap_s.count > 0 ? tv_pace_plausible_s(pace) : 0;
}

tv_verdict tv_instrument_push(tv_instrument *instrument, const tv_tick *tick, bool *updated) {
    *updated = false;
    instrument->undone = instrument->notes.count = 0;
    const tv_verdict verdict = tv_tick_screen(instrument->settings, tick);
    if (verdict != TV_ACCEPTED)
        return verdict;
    const double plausible_s = plausible_silence_s(instrument);
    if (!tv_order_take_ordinary(&instrument->order, tick, plausible_s))
        return push_logged(instrument, tick, plausible_s, updated);
    *updated = tv_instrument_apply(instrument, tick);
    return TV_ACCEPTED;
}

size_t tv_instrument_undone(const tv_instrument *instrument, int64_t *after_ns) {
    *after_ns = instrument->undone_after_ns;
    return instrument->undone;
}

static void apply_log(tv_instrument *instrument) {
    tv_rollback_mark(instrument);
    replay(instrument, instrument->order.count);
    tv_instrument_compact(instrument);
}

bool tv_instrument_resume(tv_instrument *instrument) {
    if (!tv_rollback_open(instrument))
        return false;
    apply_log(instrument);
    return true;
}

bool tv_instrument_amend(tv_instrument *instrument, const tv_settings *settings,
                         tv_amendment *change, void *context) {
    if (!instrument->order.count)
        return change(instrument, context);
    tv_filter *filter = tv_instrument_new_filter(settings, instrument->symbol);
    if (!filter || !tv_rollback_open(instrument)) {
        tv_filter_destroy(filter);
        return false;
    }
    const uint64_t updates = instrument->state.updates;
    go_back_to_firm(instrument);
    const bool changed = change(instrument, context);
    if (changed)
        tv_rollback_replace_filter(instrument->rollback, filter);
    else
        tv_filter_destroy(filter);
    apply_log(instrument);
    if (instrument->state.updates < updates)
        set_updates(instrument, updates);
    return changed;
}
