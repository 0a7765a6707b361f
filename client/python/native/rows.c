/* A frame's ticks, which a command takes in place of the reader's. */
#include "client/python/native/call.h"
#include "client/reader/fills.h"

#include <math.h>

static double cell(const tv_py_series *series, size_t column, size_t index, double absent) {
    return series->columns[column] ? series->columns[column][index] : absent;
}

static tv_tick bar_at(const tv_py_series *series, size_t i) {
    tv_tick tick = tv_bar_tick(cell(series, 3, i, NAN));
    tick.bar.open = cell(series, 0, i, NAN);
    tick.bar.high = cell(series, 1, i, NAN);
    tick.bar.low = cell(series, 2, i, NAN);
    tick.bar.volume = cell(series, 4, i, NAN);
    tv_bar_set_actions(&tick, cell(series, 5, i, 0), cell(series, 6, i, 0));
    return tick;
}

static tv_tick tick_at(const tv_py_series *series, size_t i) {
    const double first = cell(series, 0, i, NAN), second = cell(series, 1, i, 0);
    switch (series->kind) {
    case TV_PY_PRICES:
        break;
    case TV_PY_QUOTES:
        return (tv_tick){.kind = TV_TICK_QUOTE, .quote = {first, second}};
    case TV_PY_RETURNS:
        return (tv_tick){.kind = TV_TICK_RETURN, .change = {first, second}};
    case TV_PY_BARS:
        return bar_at(series, i);
    case TV_PY_OPTIONS:
        return (tv_tick){.kind = TV_TICK_OPTION,
                         .option = {.price = first,
                                    .spot = second,
                                    .strike = cell(series, 2, i, NAN),
                                    .rate = cell(series, 3, i, 0),
                                    .is_call = cell(series, 4, i, 0) != 0,
                                    .yield = (float)cell(series, 5, i, 0),
                                    .expiry_ns = series->expiries_ns[i]}};
    }
    return (tv_tick){.kind = TV_TICK_PRICE, .price = first};
}

static tv_read_status next_row(cli_host *host, tv_row *row) {
    tv_py_call *call = (tv_py_call *)host;
    if (!call->turns_left)
        return TV_READ_END;
    call->turns_left--;
    const uint32_t turn = *call->turns++;
    tv_py_series *series = &call->series[turn];
    const size_t i = series->taken++;
    *row = (tv_row){.tick = tick_at(series, i),
                    .symbol = series->symbol,
                    .symbol_index = turn,
                    .line = (uint64_t)series->positions[i]};
    row->tick.time_ns = series->times_ns[i];
    row->tick.seq = series->seqs[i];
    row->tick.has_seq = true;
    return TV_READ_TICK;
}

void tv_py_call_give(tv_py_call *call, tv_py_series *series, const uint32_t *turns, size_t count) {
    call->host.next_row = next_row;
    call->series = series;
    call->turns = turns;
    call->turns_left = count;
}

bool tv_py_mark_real_bars(const tv_py_series *series, size_t count, bool *are_real) {
    tv_fills fills = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        tv_parsed_row row = {.tick = tick_at(series, i), .line = i, .daily = true};
        row.tick.time_ns = series->times_ns[i];
        ok = tv_fills_add(&fills, &row);
        while (ok && tv_fills_take(&fills, i + 1 == count, &row))
            are_real[row.line] = true;
    }
    tv_fills_free(&fills);
    return ok;
}
