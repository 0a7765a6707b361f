#include "daemon/store/bar.h"

#include "daemon/store/history_row.h"
#include "proto/base/bounds.h"
#include "proto/batch.h"

enum { WIDTHS = 8 };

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

/* 0 for a trade, and for a spread of up to 0.05%. Each further class is four times as wide. */
static uint8_t width_of(const tv_tick *tick) {
    if (tick->kind != TV_TICK_QUOTE)
        return 0;
    const double spread = fabs(tick->quote.ask - tick->quote.bid);
    uint8_t width = 0;
    double limit = 5e-4 * fabs(tv_tick_price(tick));
    for (; spread > limit && width < WIDTHS; width++)
        limit *= 4;
    return width;
}

static void make_bar(tv_kept_bar *bar) {
    const double price = tv_tick_price(&bar->tick);
    bar->width = width_of(&bar->tick);
    bar->tick.kind = TV_TICK_BAR;
    bar->tick.bar = tv_bar_tick(price).bar;
    bar->tick.bar.open = bar->tick.bar.high = bar->tick.bar.low = price;
}

typedef struct {
    double open, high, low, close;
    uint8_t width;
    uint32_t ticks;
} piece;

/* However a minute is cut into pieces, joining them gives one bar. */
static inline void add_piece(tv_kept_bar *bar, const tv_tick *last, piece more) {
    tv_tick *made = &bar->tick;
    if (bar->ticks == 1)
        make_bar(bar);
    if (more.width < bar->width) {
        bar->width = more.width;
        made->bar.open = made->bar.high = made->bar.low = more.open;
    }
    if (more.width == bar->width) {
        made->bar.close = more.close;
        made->bar.high = tv_greater(made->bar.high, more.high);
        made->bar.low = tv_lesser(made->bar.low, more.low);
    }
    made->time_ns = last->time_ns;
    made->seq = last->seq;
    made->has_seq = last->has_seq;
    if (__builtin_add_overflow(bar->ticks, more.ticks, &bar->ticks))
        bar->ticks = UINT32_MAX;
}

void tv_kept_bar_add_tick(tv_kept_bar *bar, const tv_tick *trade_or_quote) {
    const double price = tv_tick_price(trade_or_quote);
    add_piece(bar, trade_or_quote,
              (piece){price, price, price, price, width_of(trade_or_quote), 1});
}

static void join(tv_kept_bar *bar, const tv_kept_bar *later) {
    const tv_tick *tick = &later->tick;
    if (later->ticks == 1)
        tv_kept_bar_add_tick(bar, tick);
    else
        add_piece(bar, tick,
                  (piece){tick->bar.open, tick->bar.high, tick->bar.low, tick->bar.close,
                          later->width, later->ticks});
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
    if (bar->ticks > 1) {
        tv_put_u32(out, bar->ticks);
        tv_put_u8(out, bar->width);
    }
}

bool tv_get_kept_bar(tv_cursor in, int64_t first_ns, tv_kept_bar *bar) {
    bar->first_ns = first_ns;
    tv_get_tick(&in, &bar->tick);
    bar->ticks = in.left ? tv_get_u32(&in) : 1;
    bar->width = in.left ? tv_get_u8(&in) : 0;
    return !in.failed && !in.left &&
           (bar->ticks == 1 ? bar->tick.time_ns == first_ns
                            : bar->ticks > 1 && bar->tick.kind == TV_TICK_BAR);
}
