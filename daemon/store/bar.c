#include "daemon/store/bar.h"

#include "daemon/store/history_row.h"
#include "proto/base/bounds.h"
#include "proto/batch.h"

bool tv_kept_bar_can_grow(const tv_kept_bar *bar) {
    return bar->ticks > 1 || bar->tick.kind == TV_TICK_PRICE || bar->tick.kind == TV_TICK_QUOTE;
}

int64_t tv_minute_start(int64_t time_ns) {
    return tv_span_start(time_ns, 60 * TV_NS_PER_S);
}

bool tv_kept_bars_join(const tv_kept_bar *bar, const tv_kept_bar *later) {
    return tv_kept_bar_can_grow(bar) && tv_kept_bar_can_grow(later) &&
           tv_minute_start(bar->first_ns) == tv_minute_start(later->first_ns);
}

void tv_kept_bar_add_tick(tv_kept_bar *bar, const tv_tick *trade_or_quote) {
    tv_tick *made = &bar->tick;
    if (bar->ticks == 1) {
        const double first = tv_tick_price(made);
        *made = tv_bar_tick(first);
        made->bar.open = made->bar.high = made->bar.low = first;
    }
    const double price = tv_tick_price(trade_or_quote);
    made->bar.close = price;
    made->bar.high = tv_greater(made->bar.high, price);
    made->bar.low = tv_lesser(made->bar.low, price);
    made->time_ns = trade_or_quote->time_ns;
    made->seq = trade_or_quote->seq;
    made->has_seq = trade_or_quote->has_seq;
    bar->ticks += bar->ticks < UINT32_MAX;
}

static void join(tv_kept_bar *bar, const tv_kept_bar *later) {
    tv_kept_bar_add_tick(bar, &later->tick);
    if (later->ticks == 1)
        return;
    bar->tick.bar.high = tv_greater(bar->tick.bar.high, later->tick.bar.high);
    bar->tick.bar.low = tv_lesser(bar->tick.bar.low, later->tick.bar.low);
    if (__builtin_add_overflow(bar->ticks, later->ticks - 1, &bar->ticks))
        bar->ticks = UINT32_MAX;
}

void tv_bar_list_add(tv_bar_list *list, const tv_kept_bar *bar) {
    tv_kept_bar *last = list->bytes.size ? tv_bar_at(list, tv_bar_count(list) - 1) : NULL;
    if (last && tv_kept_bars_join(last, bar))
        join(last, bar);
    else if (last && last->first_ns == bar->first_ns)
        *last = *bar;
    else
        tv_put_raw(&list->bytes, bar, sizeof *bar);
}

size_t tv_bar_list_after(const tv_bar_list *list, int64_t time_ns) {
    size_t low = 0, high = tv_bar_count(list);
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (tv_bar_at(list, middle)->first_ns <= time_ns)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint64_t tv_bar_list_cut(tv_bar_list *list, int64_t after_ns) {
    const size_t kept = tv_bar_list_after(list, after_ns);
    uint64_t ticks = 0;
    for (size_t i = kept; i < tv_bar_count(list); i++)
        ticks += tv_bar_at(list, i)->ticks;
    list->bytes.size = kept * sizeof(tv_kept_bar);
    return ticks;
}

void tv_put_kept_bar(tv_bytes *out, const tv_kept_bar *bar) {
    tv_put_tick(out, &bar->tick);
    if (bar->ticks > 1)
        tv_put_u32(out, bar->ticks);
}

bool tv_get_kept_bar(tv_cursor in, int64_t first_ns, tv_kept_bar *bar) {
    bar->first_ns = first_ns;
    tv_get_tick(&in, &bar->tick);
    bar->ticks = in.left ? tv_get_u32(&in) : 1;
    return !in.failed && !in.left &&
           (bar->ticks == 1 ? bar->tick.time_ns == first_ns
                            : bar->ticks > 1 && bar->tick.kind == TV_TICK_BAR);
}
