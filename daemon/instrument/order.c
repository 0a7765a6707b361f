#include "daemon/instrument/order.h"

#include "daemon/instrument/units.h"

#include <math.h>

/* Nothing vouches for a symbol's first time. A second tick this much earlier disproves it. */
#define FIRST_TIME_DOUBT_S (30.0 * TV_DAY_S)

static bool repeats(const tv_stamp *stamp, const tv_tick *tick) {
    return tick->time_ns == stamp->time_ns && tick->has_seq && tick->seq <= stamp->seq;
}

static bool was_disproved(const tv_order *order, int64_t time_ns) {
    for (size_t i = 0; i < TV_DISPROVED_MAX && i < order->disproved_count; i++)
        if (order->disproved_ns[i] == time_ns)
            return true;
    return false;
}

static void disprove(tv_order *order, int64_t time_ns) {
    order->disproved_ns[order->disproved_count++ % TV_DISPROVED_MAX] = time_ns;
}

static void believe(tv_order *order, tv_stamp stamp) {
    if (order->times_seen == 0 || stamp.time_ns != order->last.time_ns)
        order->times_seen++;
    else if (stamp.seq < 0)
        return;
    order->last = stamp;
}

static bool disproves_first(const tv_order *order, const tv_tick *tick, double plausible_s) {
    return order->times_seen == 1 && !order->on_probation && isfinite(plausible_s) &&
           tv_seconds_between(tick->time_ns, order->last.time_ns) > FIRST_TIME_DOUBT_S;
}

tv_verdict tv_order_admit(tv_order *order, const tv_tick *tick, double plausible_s, tv_turn *turn) {
    const tv_stamp stamp = {tick->time_ns, tick->has_seq ? tick->seq : -1};
    if (order->times_seen > 0 && tick->time_ns < order->last.time_ns) {
        if (!disproves_first(order, tick, plausible_s))
            return TV_LATE;
        disprove(order, order->last.time_ns);
        order->times_seen = 0;
    }
    *turn = (tv_turn){.starts = order->times_seen == 0};
    if (turn->starts) {
        believe(order, stamp);
        return TV_ACCEPTED;
    }
    if (repeats(&order->last, tick) || (order->on_probation && repeats(&order->probation, tick)))
        return TV_DUPLICATE;

    turn->bears_out = order->on_probation && tick->time_ns >= order->probation.time_ns;
    const int64_t since_ns = turn->bears_out ? order->probation.time_ns : order->last.time_ns;
    turn->must_wait = tv_seconds_between(since_ns, tick->time_ns) > plausible_s;
    if (turn->must_wait && was_disproved(order, tick->time_ns))
        return TV_DUPLICATE;

    if (turn->bears_out)
        believe(order, order->probation);
    else if (order->on_probation)
        disprove(order, order->probation.time_ns);
    order->on_probation = turn->must_wait;
    if (turn->must_wait)
        order->probation = stamp;
    else
        believe(order, stamp);
    return TV_ACCEPTED;
}
