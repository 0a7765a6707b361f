#include "daemon/estimator/sequence/order.h"

#include "daemon/estimator/base/units.h"

#include <math.h>

/* A tick that is less late than this is taken for just that. */
#define WILD_LEAD_S (1.0 * TV_HOUR_S)
/* And so is one that is not this many times nearer to the first time than to the second. */
#define WILD_LEAD_GAPS 4.0

static bool repeats(const tv_stamp *stamp, const tv_tick *tick) {
    return tick->time_ns == stamp->time_ns && tick->has_seq && tick->seq <= stamp->seq;
}

static bool was_disproved(const tv_order *order, int64_t time_ns) {
    for (size_t i = 0; i < TV_DISPROVED_MAX && i < order->disproved_count; i++)
        if (order->disproved_ns[i] == time_ns)
            return true;
    return false;
}

/* The first is kept for good: it may be a file's first row, which no late tick comes before. */
static void disprove(tv_order *order, int64_t time_ns) {
    const uint64_t count = order->disproved_count++;
    order->disproved_ns[count ? 1 + (count - 1) % (TV_DISPROVED_MAX - 1) : 0] = time_ns;
}

static void believe(tv_order *order, tv_stamp stamp) {
    if (order->times_seen == 0)
        order->first_ns = stamp.time_ns;
    if (order->times_seen == 0 || stamp.time_ns != order->last.time_ns)
        order->times_seen++;
    else if (stamp.seq < 0)
        return;
    order->last = stamp;
}

/* Whether nothing yet vouches for the last time. That is granted once, or ticks that come newest
 * first would each be taken for the end of a wild time. */
static bool is_unvouched(const tv_order *order) {
    return order->times_seen <= 2 && !order->on_probation && order->disproved_count == 0;
}

/* `time_ns` is before the last time. */
static bool disproves_last(const tv_order *order, int64_t time_ns) {
    const double lead_s = tv_seconds_between(time_ns, order->last.time_ns);
    if (!is_unvouched(order) || lead_s <= WILD_LEAD_S)
        return false;
    return order->times_seen == 1 ||
           (time_ns > order->first_ns &&
            lead_s > WILD_LEAD_GAPS * tv_seconds_between(order->first_ns, time_ns));
}

tv_verdict tv_order_admit(tv_order *order, const tv_tick *tick, double plausible_s, tv_turn *turn) {
    const tv_stamp stamp = {tick->time_ns, tick->has_seq ? tick->seq : -1};
    const bool amid_resent = order->saw_late;
    order->saw_late = false;
    if (order->times_seen > 0 && tick->time_ns < order->last.time_ns) {
        order->saw_late = !isfinite(plausible_s) || !disproves_last(order, tick->time_ns);
        if (order->saw_late)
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
    const bool may_be_forgotten = amid_resent && order->disproved_count > TV_DISPROVED_MAX;
    if (turn->must_wait && may_be_forgotten)
        return TV_DUPLICATE;
    /* A wild time can come round in earnest, as a mistyped date among closes does. */
    const bool in_earnest = !turn->must_wait && !amid_resent && order->times_seen > 2;
    if (!in_earnest && was_disproved(order, tick->time_ns))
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

#define TV_SAVED tv_order
static const tv_field fields[] = {
    TV_COUNTER(times_seen),  TV_INT64(first_ns),          TV_INT64(last.time_ns),
    TV_INT64(last.seq),      TV_FLAG(on_probation),       TV_INT64(probation.time_ns),
    TV_INT64(probation.seq), TV_COUNTER(disproved_count), TV_INT64(disproved_ns),
};

static bool is_consistent(const void *state) {
    const tv_order *order = state;
    return !order->on_probation || order->probation.time_ns > order->last.time_ns;
}

const tv_section tv_order_section = {"ORDR", 1, fields, TV_COUNT(fields), is_consistent};
