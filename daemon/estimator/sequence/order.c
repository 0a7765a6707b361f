#include "daemon/estimator/sequence/order.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"
#include "proto/batch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A feed that is this far behind a leap is not merely out of order. It is well under the half hour
 * that is the least by which a time zone can be wrong. */
#define FAR_S (20.0 * 60)
/* Ticks that are out of order are within a few gaps of their place. A plausible silence is a dozen
 * gaps, so this share of it is the same distance. */
#define DISORDER_GAPS 4.0
#define DISORDER_SHARE (1.0 / 3)
/* Versions of the last bar that are remembered. An older one that is sent again revises the bar
 * for a moment, until the newest follows it. */
enum { VERSIONS_MAX = 128 };

void tv_order_free(tv_order *order) {
    free(order->log);
    tv_undone_free(&order->undone);
}

tv_mark tv_mark_after(tv_mark before, const tv_tick *tick) {
    const bool same_time = before.exists && tick->time_ns == before.time_ns;
    return (tv_mark){tick->time_ns, tick->has_seq ? tick->seq : same_time ? before.seq : -1, true};
}

static tv_mark mark_before(const tv_order *order, size_t place) {
    return place ? order->log[place - 1].mark : order->before_log;
}

static bool is_open_leap(const tv_order *order, size_t place) {
    return order->log[place].stands_at >= order->taken;
}

/* In a slow feed a dozen gaps are too many good ticks to lose, and doubt costs little. */
static inline bool leaps(tv_mark from, int64_t time_ns, double plausible_s) {
    if (!from.exists)
        return isfinite(plausible_s);
    const double silence_s = tv_seconds_between(from.time_ns, time_ns);
    return silence_s > (plausible_s > 0 && plausible_s < FAR_S
                            ? plausible_s
                            : tv_greater(DISORDER_SHARE * plausible_s, FAR_S));
}

/* How far before the leap at `place` a tick can be, and still be just out of order. If the feed had
 * no pace before the leap, the shortest gap that it has shown since stands in for that. */
static double disorder_s(const tv_order *order, size_t place, int64_t time_ns) {
    if (order->log[place].plausible_s > 0)
        return DISORDER_SHARE * order->log[place].plausible_s;
    const tv_mark from = mark_before(order, place);
    if (from.exists && time_ns == from.time_ns)
        return INFINITY; /* it shows no pace either */
    double gap_s = from.exists ? tv_seconds_between(from.time_ns, time_ns) : INFINITY;
    for (size_t i = place + 1; i < order->count; i++)
        gap_s = tv_lesser(
            gap_s, tv_seconds_between(order->log[i - 1].tick.time_ns, order->log[i].tick.time_ns));
    return isfinite(gap_s) ? tv_greater(DISORDER_GAPS * gap_s, FAR_S) : FAR_S;
}

static bool repeats(tv_mark mark, const tv_tick *tick) {
    return mark.exists && tick->time_ns == mark.time_ns && tick->has_seq && tick->seq <= mark.seq;
}

/* For a tick before the last: how many ticks it undoes by carrying on from where a leap began, or
 * 0 if it is late. A bar at that very time has been followed by others, so it revises nothing. */
static size_t count_disproved(const tv_order *order, const tv_tick *tick) {
    size_t place = order->count;
    while (place > 0 && order->log[place - 1].tick.time_ns > tick->time_ns)
        place--;
    if (place == order->count || !is_open_leap(order, place))
        return 0;
    const tv_mark from = mark_before(order, place);
    const bool is_new =
        !from.exists || tick->time_ns > from.time_ns ||
        (tick->time_ns == from.time_ns && tick->kind != TV_TICK_BAR && !repeats(from, tick));
    const double lead_s = tv_seconds_between(tick->time_ns, order->log[place].tick.time_ns);
    return is_new && lead_s > disorder_s(order, place, tick->time_ns) ? order->count - place : 0;
}

static const tv_logged_tick *bar_revised_by(const tv_order *order, const tv_tick *tick) {
    if (!order->count || tick->kind != TV_TICK_BAR)
        return NULL;
    const tv_logged_tick *last = &order->log[order->count - 1];
    return last->tick.kind == TV_TICK_BAR && last->tick.time_ns == tick->time_ns ? last : NULL;
}

static void move_mark(tv_order *order, const tv_tick *tick) {
    if (!order->last.exists)
        order->first_ns = tick->time_ns;
    order->last = tv_mark_after(order->last, tick);
}

bool tv_order_take_ordinary(tv_order *order, const tv_tick *tick, double plausible_s) {
    const tv_mark last = order->last;
    if (order->count || tick->kind == TV_TICK_BAR ||
        (last.exists && tick->time_ns < last.time_ns) || repeats(last, tick) ||
        leaps(last, tick->time_ns, plausible_s) ||
        (order->undone.count && tv_undone_holds(&order->undone, tick, false)))
        return false;
    move_mark(order, tick);
    order->taken++;
    return true;
}

tv_verdict tv_order_judge(const tv_order *order, const tv_tick *tick, double plausible_s,
                          tv_turn *turn) {
    *turn = (tv_turn){.plausible_s = plausible_s};
    const tv_logged_tick *bar = bar_revised_by(order, tick);
    tv_mark from = order->last;
    if (bar) {
        if (tv_tick_fingerprint(tick) == tv_tick_fingerprint(&bar->tick))
            return TV_DUPLICATE;
        *turn = (tv_turn){.undone = 1,
                          .revises = true,
                          .plausible_s = bar->plausible_s,
                          .stands_at = bar->stands_at};
    } else if (from.exists && tick->time_ns < from.time_ns) {
        turn->undone = count_disproved(order, tick);
        if (!turn->undone)
            return TV_LATE;
        from = mark_before(order, order->count - turn->undone);
        turn->plausible_s = order->log[order->count - turn->undone].plausible_s;
    } else if (repeats(from, tick)) {
        return TV_DUPLICATE;
    }
    /* A first tick stands when the symbol's very first would have, or ticks that come newest first
     * would undo each other without end and none would be called late. */
    if (!bar && leaps(from, tick->time_ns, turn->plausible_s))
        turn->stands_at = TV_LEAP_TICKS + (from.exists ? order->taken : 0);
    return tv_undone_holds(&order->undone, tick, turn->stands_at > 0) ? TV_DUPLICATE : TV_ACCEPTED;
}

/* A leap among trades needs only a short log, and every new symbol has one. */
bool tv_order_reserve(tv_order *order, const tv_turn *turn) {
    if (order->count == order->capacity) {
        const size_t capacity = order->count ? TV_LOG_MAX : TV_LEAP_TICKS + 1;
        tv_logged_tick *log = realloc(order->log, capacity * sizeof *log);
        if (!log)
            return false;
        order->log = log;
        order->capacity = capacity;
    }
    return !turn->undone || tv_undone_reserve(&order->undone, turn->undone);
}

/* A replaced bar is known again by its values and an earlier seq, since a later version may have
 * those values too. So versions that are not numbered in order are not remembered. */
static void remember(tv_order *order, const tv_tick *undone, const tv_tick *by, bool revised) {
    const bool numbered = undone->has_seq && by->has_seq && by->seq > undone->seq;
    if (revised && (!numbered || order->undone.count >= VERSIONS_MAX))
        return;
    const int64_t last_seq = revised ? by->seq - 1 : undone->has_seq ? undone->seq : TV_NO_SEQ;
    tv_undone_add(&order->undone,
                  (tv_undone_tick){undone->time_ns, tv_tick_fingerprint(undone), last_seq});
}

void tv_order_take_back(tv_order *order, const tv_tick *tick, const tv_turn *turn) {
    tv_undone_forget_before(&order->undone, tv_order_firm_ns(order));
    for (size_t i = 0; i < turn->undone; i++)
        remember(order, &order->log[--order->count].tick, tick, turn->revises);
    order->last = mark_before(order, order->count);
}

void tv_order_take(tv_order *order, const tv_tick *tick, const tv_turn *turn) {
    if (!order->count)
        order->before_log = order->last;
    move_mark(order, tick);
    order->log[order->count++] =
        (tv_logged_tick){*tick, order->last, turn->plausible_s, turn->stands_at};
    order->taken += !turn->revises;
}

/* The log's count if there is none. */
static size_t first_open_leap(const tv_order *order) {
    size_t place = order->count > TV_LEAP_TICKS ? order->count - TV_LEAP_TICKS : 0;
    while (place < order->count && !is_open_leap(order, place))
        place++;
    return place;
}

size_t tv_order_provisional(const tv_order *order) {
    const size_t since_leap = order->count - first_open_leap(order);
    if (since_leap || !order->count)
        return since_leap;
    return order->log[order->count - 1].tick.kind == TV_TICK_BAR;
}

void tv_order_shorten(tv_order *order, size_t count) {
    const size_t dropped = order->count - count;
    order->before_log = mark_before(order, dropped);
    order->count = count;
    if (count) {
        memmove(order->log, order->log + dropped, count * sizeof *order->log);
    } else {
        free(order->log);
        order->log = NULL;
        order->capacity = 0;
    }
}

int64_t tv_order_firm_ns(const tv_order *order) {
    const size_t place = first_open_leap(order);
    const tv_mark firm = place < order->count ? mark_before(order, place) : order->last;
    return firm.exists ? firm.time_ns : INT64_MIN;
}
