#include "daemon/shard/rerun.h"

/* Rows are coarsened in memory once they are this many times history.points. */
enum { ROWS_PER_POINT = 2 };

void tv_rerun_free(tv_rerun *rerun) {
    tv_instrument_destroy(rerun->instrument);
    tv_bytes_free(&rerun->rows);
    *rerun = (tv_rerun){0};
}

static tv_history_row *rows_of(const tv_rerun *rerun) {
    return (tv_history_row *)(void *)rerun->rows.data;
}

static size_t row_count(const tv_rerun *rerun) {
    return rerun->rows.size / sizeof(tv_history_row);
}

void tv_rerun_coarsen(tv_rerun *rerun) {
    rerun->rows.size = tv_history_rows_coarsen(rows_of(rerun), row_count(rerun), rerun->points) *
                       sizeof(tv_history_row);
}

static void take_row(tv_rerun *rerun) {
    tv_history_row row;
    if (!tv_history_span_take_row(&rerun->span, rerun->instrument, &row))
        return;
    const size_t count = row_count(rerun);
    if (count && rows_of(rerun)[count - 1].start_ns == row.start_ns)
        tv_history_row_resume(&rows_of(rerun)[count - 1], &row);
    else
        tv_put_raw(&rerun->rows, &row, sizeof row);
    if (count >= ROWS_PER_POINT * rerun->points)
        tv_rerun_coarsen(rerun);
}

static void undo(tv_rerun *rerun, int64_t after_ns) {
    tv_history_span_undo(&rerun->span, after_ns);
    while (row_count(rerun) && rows_of(rerun)[row_count(rerun) - 1].point.time_ns > after_ns)
        rerun->rows.size -= sizeof(tv_history_row);
}

static tv_verdict push(tv_rerun *rerun, const tv_kept_bar *bar) {
    if (tv_history_span_ends(&rerun->span, bar->tick.time_ns))
        take_row(rerun);
    bool updated;
    const tv_verdict verdict = tv_instrument_push(rerun->instrument, &bar->tick, &updated);
    int64_t after_ns;
    if (verdict == TV_ACCEPTED && tv_instrument_undone(rerun->instrument, &after_ns))
        undo(rerun, after_ns);
    if (verdict == TV_ACCEPTED && bar->ticks > 1)
        tv_instrument_count_ticks(rerun->instrument, bar->ticks - 1);
    if (updated && rerun->interval_ns)
        tv_history_span_add(&rerun->span, rerun->instrument, rerun->interval_ns);
    return rerun->rows.failed ? TV_NO_MEMORY : verdict;
}

/* A symbol begins at its first tick, and not at the end of the bar that was made from that. */
tv_verdict tv_rerun_push(tv_rerun *rerun, const tv_kept_bar *bar) {
    if (bar->first_ns == bar->tick.time_ns || tv_instrument_describe(rerun->instrument).ticks)
        return push(rerun, bar);
    const tv_kept_bar first = tv_kept_bar_of(
        &(tv_tick){.time_ns = bar->first_ns, .kind = TV_TICK_PRICE, .price = bar->tick.bar.open});
    const tv_verdict verdict = push(rerun, &first);
    return verdict
               ? verdict
               : push(rerun, &(tv_kept_bar){bar->first_ns, bar->ticks - 1, bar->tick, bar->width});
}

void tv_rerun_put_history(tv_rerun *rerun, tv_history_change change, tv_bytes *out) {
    take_row(rerun);
    change.row_count = row_count(rerun);
    tv_put_history_change(out, &change, rows_of(rerun));
    out->failed |= rerun->rows.failed;
}
