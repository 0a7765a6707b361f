#include "daemon/shard/history_span.h"

static void begin(tv_history_span *span, int64_t time_ns, int64_t interval_ns) {
    const int64_t start_ns = tv_span_start(time_ns, interval_ns);
    *span = (tv_history_span){
        .end_ns = start_ns > INT64_MAX - interval_ns ? INT64_MAX : start_ns + interval_ns,
        .open = true,
        .whole = span->open && start_ns >= span->end_ns,
        .from_ns = span->end_ns,
        .start_ns = start_ns,
        .last_vol = NAN,
        .vol_min = NAN,
        .vol_max = NAN,
    };
}

bool tv_history_span_add(tv_history_span *span, const tv_instrument *instrument,
                         int64_t interval_ns) {
    const tv_instrument_level level = tv_instrument_latest(instrument);
    const bool begins =
        !span->open || level.time_ns >= span->end_ns || level.time_ns < span->start_ns;
    if (begins) {
        begin(span, level.time_ns, interval_ns);
        const tv_instrument_realized realized = tv_instrument_realized_so_far(instrument);
        span->realized_before = realized.total - realized.last;
    }
    span->vol_min = fmin(span->vol_min, span->last_vol);
    span->vol_max = fmax(span->vol_max, span->last_vol);
    span->last_vol = level.vol;
    span->last_ns = level.time_ns;
    span->span_s = fmax((double)interval_ns / TV_NS_PER_S, level.period_s);
    span->unsaved = true;
    return begins;
}

bool tv_history_span_take_row(tv_history_span *span, const tv_instrument *instrument,
                              tv_history_row *row) {
    tv_estimate estimate;
    tv_day_risk risk;
    const bool has_row = span->unsaved && tv_instrument_summarize(instrument, &estimate, &risk) &&
                         estimate.time_ns >= span->start_ns && estimate.time_ns < span->end_ns;
    span->unsaved = false;
    if (!has_row)
        return false;
    *row = (tv_history_row){span->start_ns, tv_history_point_of(&estimate)};
    row->point.span_s = span->span_s;
    row->point.vol_min = fmin(span->vol_min, estimate.vol);
    row->point.vol_max = fmax(span->vol_max, estimate.vol);
    row->point.quantile_1d = risk.quantile;
    row->point.breaches = risk.breaches;
    row->point.realized_before = span->realized_before;
    row->point.realized_total = tv_instrument_realized_so_far(instrument).total;
    row->point.realized_var = fmax(row->point.realized_total - span->realized_before, 0);
    return true;
}

/* Of a span that reaches back before the time, only the last update can be told apart. That is
 * the one that a revised bar replaces, and a leap passes over many spans. */
void tv_history_span_undo(tv_history_span *span, int64_t after_ns) {
    if (!span->open || span->last_ns <= after_ns)
        return;
    if (after_ns < span->start_ns) {
        *span = (tv_history_span){0};
        return;
    }
    span->last_vol = NAN;
    span->unsaved = true;
}
