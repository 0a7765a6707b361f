/* The saved form of the order. Its parts vary in length, so it writes its own bytes. */
#include "daemon/estimator/sequence/order.h"

#include "proto/batch.h"

#include <math.h>

void tv_order_save(const tv_order *order, tv_bytes *out) {
    const tv_mark base = order->count ? order->before_log : order->last;
    tv_put_u64(out, order->taken);
    tv_put_i64(out, order->first_ns);
    tv_put_u8(out, base.exists);
    tv_put_i64(out, base.time_ns);
    tv_put_i64(out, base.seq);
    tv_put_u8(out, (uint8_t)order->count);
    for (size_t i = 0; i < order->count; i++) {
        tv_put_tick(out, &order->log[i].tick);
        tv_put_f64(out, order->log[i].plausible_s);
        tv_put_u64(out, order->log[i].stands_at);
    }
    tv_undone_save(&order->undone, out);
}

static void load_logged_tick(tv_order *order, tv_cursor *in) {
    tv_logged_tick *logged = &order->log[order->count++];
    tv_get_tick(in, &logged->tick);
    logged->plausible_s = tv_get_f64(in);
    logged->stands_at = tv_get_u64(in);
    in->failed |= isnan(logged->plausible_s) || logged->plausible_s < 0 ||
                  logged->stands_at >= order->taken + TV_LEAP_TICKS ||
                  (order->last.exists && logged->tick.time_ns < order->last.time_ns);
    order->last = logged->mark = tv_mark_after(order->last, &logged->tick);
}

bool tv_order_load(tv_order *order, tv_cursor *in) {
    order->taken = tv_get_u64(in);
    order->first_ns = tv_get_i64(in);
    order->last.exists = tv_get_u8(in);
    order->last.time_ns = tv_get_i64(in);
    order->last.seq = tv_get_i64(in);
    order->before_log = order->last;
    const size_t count = tv_get_u8(in);
    in->failed |=
        count >= TV_LOG_MAX || count > order->taken || order->taken > INT64_MAX || order->count > 0;
    while (order->count < count && !in->failed) {
        if (!tv_order_reserve(order, &(tv_turn){0}))
            return false;
        load_logged_tick(order, in);
    }
    return tv_undone_load(&order->undone, in);
}
