/* What is kept of a symbol's input, so that it can be replayed. No I/O.
 *
 * Every tick is kept as it came, but for trades and quotes that share a minute, of which one bar is
 * made. So bars and daily closes replay exactly. A quote that is far wider than others of its
 * minute says little of the price, and is left out of that bar. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/tick.h"

typedef struct {
    int64_t first_ns; /* of its first tick; the store's key */
    uint32_t ticks;   /* above 1 if it was made, and it then has the last one's time and seq */
    tv_tick tick;
    uint8_t width; /* of one that was made: the class of its quotes' spreads */
} tv_kept_bar;

static inline tv_kept_bar tv_kept_bar_of(const tv_tick *tick) {
    return (tv_kept_bar){tick->time_ns, 1, *tick, 0};
}

/* Whether it is of trades or quotes, so that more of its minute may join it. */
bool tv_kept_bar_can_grow(const tv_kept_bar *bar);
int64_t tv_minute_start(int64_t time_ns);
/* Whether both are of trades or quotes, in one minute. */
bool tv_kept_bars_join(const tv_kept_bar *bar, const tv_kept_bar *later);
void tv_kept_bar_add_tick(tv_kept_bar *bar, const tv_tick *trade_or_quote);

/* In order of time. Starts zeroed; `bytes.failed` means out of memory. */
typedef struct {
    tv_bytes bytes;
} tv_bar_list;

static inline size_t tv_bar_count(const tv_bar_list *list) {
    return list->bytes.size / sizeof(tv_kept_bar);
}

static inline tv_kept_bar *tv_bar_at(const tv_bar_list *list, size_t index) {
    return (tv_kept_bar *)(void *)list->bytes.data + index;
}

/* It joins the last if it can, and otherwise replaces one of its own time. */
void tv_bar_list_add(tv_bar_list *list, const tv_kept_bar *bar);
/* The index of the first that begins after the time, or the count. */
size_t tv_bar_list_after(const tv_bar_list *list, int64_t time_ns);
/* Drops those, and gives how many ticks they held. */
uint64_t tv_bar_list_cut(tv_bar_list *list, int64_t after_ns);

/* The stored form, which is fixed for ever: the tick's record, and if it was made, a u32 of ticks
 * and a u8 width. */
void tv_put_kept_bar(tv_bytes *out, const tv_kept_bar *bar);
bool tv_get_kept_bar(tv_cursor in, int64_t first_ns, tv_kept_bar *bar); /* false if damaged */
