/* Takes ticks in their order, and undoes provisional ones.
 *
 * While the order has a log, the instrument equals its checkpoint with the log's ticks applied. If
 * there is no checkpoint then, the log starts at the symbol's first tick, and a new instrument
 * serves. So a feed of trades holds a checkpoint only for the few ticks after a leap. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/instrument/settings_values.h"

#include <math.h>
#include <string.h>

/* Bars renew the checkpoint only so often, since a copy costs a good part of an update. */
enum { BARS_A_CHECKPOINT = 16 };
_Static_assert(BARS_A_CHECKPOINT + TV_LEAP_TICKS <= TV_LOG_MAX, "a leap fits after those");

void tv_instrument_copy_state(tv_instrument *to, const tv_instrument *from) {
    const size_t start = offsetof(tv_instrument, state);
    memcpy((char *)to + start, (const char *)from + start, sizeof *to - start);
    tv_filter_copy(to->filter, from->filter);
}

static bool ensure_checkpoint(tv_instrument *instrument) {
    if (!instrument->checkpoint)
        instrument->checkpoint = tv_instrument_create(instrument->settings, instrument->symbol);
    return instrument->checkpoint != NULL;
}

static void replay(tv_instrument *onto, const tv_order *order, size_t count) {
    for (size_t i = 0; i < count; i++)
        tv_instrument_apply(onto, &order->log[i].tick);
}

/* Moves the checkpoint up to the first tick that can still be undone. */
static void advance_checkpoint(tv_instrument *instrument) {
    tv_order *order = &instrument->order;
    const size_t provisional = tv_order_provisional(order);
    replay(instrument->checkpoint, order, order->count - provisional);
    tv_order_shorten(order, provisional);
}

void tv_instrument_settle(tv_instrument *instrument) {
    tv_order_shorten(&instrument->order, 0);
    tv_instrument_destroy(instrument->checkpoint);
    instrument->checkpoint = NULL;
}

/* Subscribers know an estimate by its seq, so the count of updates never goes back. */
static void set_updates(tv_instrument *instrument, uint64_t updates) {
    if (instrument->checkpoint)
        instrument->checkpoint->state.updates += updates - instrument->state.updates;
    instrument->state.updates = updates;
}

/* The log's last tick is about to be applied. */
static void keep_checkpoint(tv_instrument *instrument, bool after_undoing) {
    tv_order *order = &instrument->order;
    const size_t provisional = tv_order_provisional(order);
    const bool is_due = order->count == 1 || order->count > BARS_A_CHECKPOINT || after_undoing;
    if (provisional == 0) {
        tv_instrument_settle(instrument);
    } else if (provisional == 1 && is_due && instrument->checkpoint) {
        tv_instrument_copy_state(instrument->checkpoint, instrument);
        tv_order_shorten(order, 1);
    } else if (order->count == TV_LOG_MAX) {
        advance_checkpoint(instrument);
    }
}

/* A revised bar is still one tick, while ticks with wild times stay counted as accepted. */
static void undo(tv_instrument *instrument, const tv_tick *tick, const tv_turn *turn) {
    tv_order *order = &instrument->order;
    instrument->undone_after_ns = order->log[order->count - turn->undone].tick.time_ns - 1;
    instrument->undone = turn->undone;
    tv_order_take_back(order, tick, turn);
    instrument->checkpoint->state.ticks += turn->revises ? 0 : turn->undone;
    tv_instrument_copy_state(instrument, instrument->checkpoint);
    replay(instrument, order, order->count);
}

/* Not inlined, so that an ordinary tick does not pay for its stack frame. */
__attribute__((noinline)) static tv_verdict
push_logged(tv_instrument *instrument, const tv_tick *tick, double plausible_s, bool *updated) {
    tv_order *order = &instrument->order;
    tv_turn turn;
    const tv_verdict verdict = tv_order_judge(order, tick, plausible_s, &turn);
    if (verdict != TV_ACCEPTED)
        return verdict;
    const bool needs_checkpoint =
        order->count ? turn.undone || order->count >= BARS_A_CHECKPOINT : order->last.exists;
    if (!tv_order_reserve(order, &turn) || (needs_checkpoint && !ensure_checkpoint(instrument)))
        return TV_NO_MEMORY;

    const uint64_t updates = instrument->state.updates;
    if (turn.undone)
        undo(instrument, tick, &turn);
    const bool went_back = instrument->state.updates != updates;
    tv_order_take(order, tick, &turn);
    keep_checkpoint(instrument, turn.undone > 0);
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

bool tv_instrument_resume(tv_instrument *instrument) {
    if (!ensure_checkpoint(instrument))
        return false;
    tv_instrument_copy_state(instrument->checkpoint, instrument);
    replay(instrument, &instrument->order, instrument->order.count);
    return true;
}

bool tv_instrument_amend(tv_instrument *instrument, const tv_settings *settings,
                         tv_amendment *change, void *context) {
    if (!instrument->order.count)
        return change(instrument, context);
    tv_instrument *amended = tv_instrument_create(settings, instrument->symbol);
    if (!amended || !ensure_checkpoint(instrument)) {
        tv_instrument_destroy(amended);
        return false;
    }
    const uint64_t updates = instrument->state.updates;
    advance_checkpoint(instrument);
    tv_instrument_copy_state(instrument, instrument->checkpoint);
    const bool changed = change(instrument, context);
    if (changed) {
        tv_instrument_destroy(instrument->checkpoint);
        instrument->checkpoint = amended;
        tv_instrument_copy_state(amended, instrument);
    } else {
        tv_instrument_destroy(amended);
    }
    replay(instrument, &instrument->order, instrument->order.count);
    if (instrument->state.updates < updates)
        set_updates(instrument, updates);
    return changed;
}
