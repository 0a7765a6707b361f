#include "daemon/shard/past.h"

#include "daemon/store/history_change.h"

#include <stdlib.h>
#include <string.h>

/* Rows are coarsened in memory once they are this many times history.points. */
enum { ROWS_PER_POINT = 2 };

tv_past *tv_past_create(const tv_instrument *live, const tv_options *options) {
    tv_past *past = calloc(1, sizeof *past);
    if (!past || !(past->live = tv_instrument_clone(live))) {
        free(past);
        return NULL;
    }
    past->coverage = tv_instrument_coverage(live);
    past->interval_ns = options->history.interval_ns;
    past->points = options->history.points;
    return past;
}

void tv_past_destroy(tv_past *past) {
    if (!past)
        return;
    for (tv_past_piece *piece = past->pieces; piece < past->pieces + TV_PAST_PIECES; piece++) {
        tv_instrument_destroy(piece->instrument);
        tv_bytes_free(&piece->rows);
    }
    tv_instrument_destroy(past->live);
    free(past);
}

static tv_history_row *rows_of(const tv_past_piece *piece) {
    return (tv_history_row *)(void *)piece->rows.data;
}

static size_t row_count(const tv_past_piece *piece) {
    return piece->rows.size / sizeof(tv_history_row);
}

static void coarsen(const tv_past *past, tv_past_piece *piece) {
    piece->rows.size = tv_history_rows_coarsen(rows_of(piece), row_count(piece), past->points) *
                       sizeof(tv_history_row);
}

static void take_row(const tv_past *past, tv_past_piece *piece) {
    tv_history_row row;
    if (!tv_history_span_take_row(&piece->span, piece->instrument, &row))
        return;
    const size_t count = row_count(piece);
    if (count && rows_of(piece)[count - 1].start_ns == row.start_ns)
        tv_history_row_merge(&rows_of(piece)[count - 1], &row);
    else
        tv_put_raw(&piece->rows, &row, sizeof row);
    if (count >= ROWS_PER_POINT * past->points)
        coarsen(past, piece);
}

static void undo(tv_past_piece *piece, int64_t after_ns) {
    tv_history_span_undo(&piece->span, after_ns);
    while (row_count(piece) && rows_of(piece)[row_count(piece) - 1].point.time_ns > after_ns)
        piece->rows.size -= sizeof(tv_history_row);
}

tv_verdict tv_past_push(tv_past *past, const tv_tick *tick) {
    const size_t place = tv_coverage_place(&past->coverage, tick->time_ns);
    if (place >= TV_PAST_PIECES)
        return TV_DUPLICATE;
    tv_past_piece *piece = &past->pieces[place];
    if (!piece->instrument &&
        !(piece->instrument = tv_instrument_create_past(past->live, place != TV_BEFORE_COVERAGE)))
        return TV_NO_MEMORY;
    if (tv_history_span_ends(&piece->span, tick->time_ns))
        take_row(past, piece);
    bool updated;
    const tv_verdict verdict = tv_instrument_push(piece->instrument, tick, &updated);
    int64_t after_ns;
    if (verdict == TV_ACCEPTED && tv_instrument_undone(piece->instrument, &after_ns))
        undo(piece, after_ns);
    if (updated && past->interval_ns)
        tv_history_span_add(&piece->span, piece->instrument, past->interval_ns);
    past->accepted += verdict == TV_ACCEPTED;
    return piece->rows.failed ? TV_NO_MEMORY : verdict;
}

static bool is_empty(const tv_past_piece *piece) {
    return !piece->instrument || !tv_instrument_describe(piece->instrument).ticks;
}

static bool is_lacking(const tv_coverage *coverage, const tv_past_piece *piece, bool is_hole) {
    const tv_instrument_facts facts = tv_instrument_describe(piece->instrument);
    const size_t place = tv_coverage_place(coverage, facts.since_ns);
    return (is_hole ? place < TV_HOLES_MAX : place == TV_BEFORE_COVERAGE) &&
           place == tv_coverage_place(coverage, facts.time_ns);
}

bool tv_past_fits(const tv_past *past, const tv_instrument *live) {
    const tv_coverage coverage = tv_instrument_coverage(live);
    for (size_t i = 0; i < TV_PAST_PIECES; i++)
        if (!is_empty(&past->pieces[i]) &&
            !is_lacking(&coverage, &past->pieces[i], i != TV_BEFORE_COVERAGE))
            return false;
    return strcmp(tv_settings_text(tv_instrument_settings(live)),
                  tv_settings_text(tv_instrument_settings(past->live))) == 0;
}

static void put_history(const tv_past *past, tv_past_piece *piece, tv_history_change_kind kind,
                        const char *symbol, tv_bytes *out) {
    take_row(past, piece);
    coarsen(past, piece);
    const tv_instrument_facts facts = tv_instrument_describe(piece->instrument);
    tv_history_change change = tv_history_change_of(kind, symbol, facts.since_ns);
    change.to_ns = facts.time_ns;
    change.updates = facts.updates;
    change.jumps = facts.jumps;
    change.row_count = row_count(piece);
    tv_put_history_change(out, &change, rows_of(piece));
    out->failed |= piece->rows.failed;
}

/* The holes come first, since only so many are remembered, and the past may bring its own. */
tv_instrument *tv_past_merge(tv_past *past, const tv_instrument *live, const char *symbol,
                             tv_bytes *history) {
    tv_instrument *merged = tv_instrument_clone(live);
    bool ok = merged;
    for (size_t i = 0; ok && i < TV_PAST_PIECES; i++) {
        tv_past_piece *piece = &past->pieces[i];
        if (is_empty(piece))
            continue;
        put_history(past, piece, i == TV_BEFORE_COVERAGE ? TV_HISTORY_PREPEND : TV_HISTORY_FILL,
                    symbol, history);
        ok = tv_instrument_merge(merged, piece->instrument);
    }
    const tv_history_change aging = tv_history_change_of(TV_HISTORY_COARSEN, symbol, 0);
    tv_put_history_change(history, &aging, NULL);
    if (ok && !history->failed)
        return merged;
    tv_instrument_destroy(merged);
    return NULL;
}
