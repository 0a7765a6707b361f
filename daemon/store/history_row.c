#include "daemon/store/history_row.h"

#include "proto/tick.h"

#include <string.h>

enum {
    /* Of history.points, a quarter stays as it was made and an eighth goes by the hour. The days
     * have the rest, since a file of daily closes can hold a century. */
    FINE_EIGHTHS = 2,
    HOURLY_EIGHTHS = 1,
    SLACK_PARTS = 64, /* coarsening reads past every fine point, so it waits for a batch */
    HOUR_S = 3600,
    DAY_S = 86400,
};

int64_t tv_span_start(int64_t time_ns, int64_t width_ns) {
    int64_t start_ns;
    const int64_t past_ns = (time_ns % width_ns + width_ns) % width_ns;
    return __builtin_sub_overflow(time_ns, past_ns, &start_ns) ? INT64_MIN : start_ns;
}

void tv_history_row_merge(tv_history_row *row, const tv_history_row *other) {
    const tv_history_row before = *row;
    if (other->point.time_ns >= before.point.time_ns)
        row->point = other->point;
    row->start_ns = other->start_ns < before.start_ns ? other->start_ns : before.start_ns;
    row->point.span_s = fmax(before.point.span_s, other->point.span_s);
    row->point.vol_min = fmin(before.point.vol_min, other->point.vol_min);
    row->point.vol_max = fmax(before.point.vol_max, other->point.vol_max);
    row->point.realized_var = before.point.realized_var + other->point.realized_var;
    row->point.realized_before = row->point.realized_total - row->point.realized_var;
}

/* A total that has fallen is of an instrument that began again, and repeats nothing. */
void tv_history_row_resume(tv_history_row *row, const tv_history_row *later) {
    const tv_history_point before = row->point;
    tv_history_row_merge(row, later);
    const bool is_repeat = later->point.time_ns < before.time_ns;
    if (!is_repeat && !(later->point.realized_total >= before.realized_total))
        return;
    /* As an unbroken span works it out, so that the two agree to the last bit. */
    row->point.realized_before = before.realized_before;
    row->point.realized_var = is_repeat
                                  ? before.realized_var
                                  : fmax(later->point.realized_total - before.realized_before, 0);
}

void tv_history_row_widen(tv_history_row *row, int64_t width_ns) {
    row->start_ns = tv_span_start(row->start_ns, width_ns);
    row->point.span_s = fmax(row->point.span_s, (double)width_ns / TV_NS_PER_S);
}

size_t tv_history_rows_widen(tv_history_row *rows, size_t count, int64_t width_ns) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        tv_history_row_widen(&rows[i], width_ns);
        if (kept && rows[kept - 1].start_ns == rows[i].start_ns)
            tv_history_row_merge(&rows[kept - 1], &rows[i]);
        else
            rows[kept++] = rows[i];
    }
    return kept;
}

tv_history_tier tv_history_tier_at(size_t index, uint64_t points) {
    const uint64_t eighths = index == 0 ? FINE_EIGHTHS : FINE_EIGHTHS + HOURLY_EIGHTHS;
    return (tv_history_tier){(points * eighths + 7) / 8,
                             (index == 0 ? HOUR_S : DAY_S) * TV_NS_PER_S};
}

uint64_t tv_history_slack(uint64_t points) {
    return points / SLACK_PARTS + 1;
}

/* The rows that begin before the span that holds the oldest of the tier's newest. */
static size_t count_aged(const tv_history_row *rows, size_t count, tv_history_tier tier) {
    if (count <= tier.newest)
        return 0;
    size_t aged = count - tier.newest;
    const int64_t end_ns = tv_span_start(rows[aged].start_ns, tier.width_ns);
    while (aged && rows[aged - 1].start_ns >= end_ns)
        aged--;
    return aged;
}

static size_t close_up(tv_history_row *rows, size_t count, size_t kept, size_t from) {
    if (kept < from)
        memmove(rows + kept, rows + from, (count - from) * sizeof *rows);
    return kept + count - from;
}

size_t tv_history_rows_coarsen(tv_history_row *rows, size_t count, uint64_t points) {
    for (size_t i = 0; i < TV_HISTORY_TIERS; i++) {
        const tv_history_tier tier = tv_history_tier_at(i, points);
        const size_t aged = count_aged(rows, count, tier);
        count = close_up(rows, count, tv_history_rows_widen(rows, aged, tier.width_ns), aged);
    }
    return close_up(rows, count, 0, count > points ? count - points : 0);
}
