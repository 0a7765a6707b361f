#include "client/reader/table/shape.h"

#include <math.h>

/* In log price. A price's mean step is smaller than the first, even from day to day, and a
 * spread smaller than the second. No bar spans more than the third. */
static const double PRICE_STEP_MAX = 0.12, SPREAD_MAX = 0.02, BAR_RANGE_MAX = 0.7;
/* Whole numbers that are this much rougher than another column are sizes. */
static const double ROUGHER = 5;
/* In standard deviations: what overrules the usual order of a bar's open and close, and what
 * confirms an order that is less usual. */
static const double CONVINCING = 3, SUGGESTIVE = 1;

static bool mostly(size_t count, size_t total) {
    return count && 10 * count >= (total < 20 ? 7 : 9) * total;
}

/* The mean distance in log price from one column to another `lag` rows later, each at most 1. */
static double distance(const tv_cell_grid *grid, size_t from, size_t to, size_t lag) {
    double total = 0, count = 0;
    for (size_t row = lag; row < grid->body_count; row++) {
        const double a = tv_grid_number(grid, row - lag, from), b = tv_grid_number(grid, row, to);
        if (isnan(a) || isnan(b))
            continue;
        total += a == b ? 0 : a > 0 && b > 0 ? fmin(fabs(log(b / a)), 1) : 1;
        count++;
    }
    return count > 0 ? total / count : 0;
}

static bool stays_below(const tv_cell_grid *grid, size_t low, size_t high) {
    size_t below = 0, total = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        const double a = tv_grid_number(grid, row, low), b = tv_grid_number(grid, row, high);
        total += !isnan(a) && !isnan(b);
        below += a > 0 && a <= b;
    }
    return mostly(below, total);
}

static double moment_of(const tv_cell_grid *grid, size_t row, size_t column, tv_date_order order) {
    const int any_century = 2050;
    tv_date date;
    int64_t days;
    if (!tv_date_scan(tv_grid_cell(grid, row, column), &date))
        return tv_grid_number(grid, row, column);
    return tv_date_days(&date, order, any_century, &days) ? (double)days * 86400 + date.clock.second
                                                          : (double)NAN;
}

/* 1 if time runs forwards and -1 if backwards, whether the day or the month is first; else 0. */
static int direction_of(const tv_cell_grid *grid, size_t time) {
    int votes = 0;
    for (tv_date_order order = TV_ORDER_DMY; order <= TV_ORDER_MDY; order++) {
        const double span =
            moment_of(grid, grid->body_count - 1, time, order) - moment_of(grid, 0, time, order);
        votes += (span > 0) - (span < 0);
    }
    return (votes > 0) - (votes < 0);
}

/* A bar opens near where the one before it closed, and closes further from where that one opened.
 * Returns the rows in which `second` behaves so as the close, less those in which `first` does, in
 * standard deviations of that count under chance. */
static double evidence_for_second(const tv_cell_grid *grid, size_t time, size_t first,
                                  size_t second) {
    double lead = 0, votes = 0;
    for (size_t row = 1; row < grid->body_count; row++) {
        const double as_close =
            fabs(tv_grid_number(grid, row, first) - tv_grid_number(grid, row - 1, second));
        const double as_open =
            fabs(tv_grid_number(grid, row, second) - tv_grid_number(grid, row - 1, first));
        lead += (as_close < as_open) - (as_close > as_open);
        votes += as_close < as_open || as_close > as_open;
    }
    return votes > 0 ? direction_of(grid, time) * lead / sqrt(votes) : 0;
}

bool tv_shape_is_within(const tv_cell_grid *grid, size_t column, size_t low, size_t high) {
    return stays_below(grid, low, column) && stays_below(grid, column, high);
}

static bool is_bar(const tv_cell_grid *grid, size_t high, size_t low, size_t first, size_t second) {
    const double range = distance(grid, low, high, 0);
    return range < BAR_RANGE_MAX && tv_shape_is_within(grid, first, low, high) &&
           tv_shape_is_within(grid, second, low, high) &&
           (grid->body_count < 5 || range <= 20 * distance(grid, second, second, 1));
}

/* An adjusted close keeps its ratio to the close, except at dividends and splits. */
static bool is_adjustment(const tv_cell_grid *grid, size_t close, size_t column) {
    const double tolerance = distance(grid, close, close, 1) / 20;
    size_t kept = 0, total = 0;
    double previous = NAN;
    for (size_t row = 0; row < grid->body_count; row++) {
        const double ratio = tv_grid_number(grid, row, column) / tv_grid_number(grid, row, close);
        total += isnan(ratio / previous) ? 0 : 1;
        kept += fabs(ratio / previous - 1) < tolerance;
        previous = ratio;
    }
    return total > 1 && mostly(kept, total);
}

/* After the four may come an adjusted close or an average price, and then the volume. */
static void find_rest(const tv_cell_grid *grid, const size_t *rest, size_t count,
                      tv_bar_columns *bar) {
    const bool adjusts = count && is_adjustment(grid, bar->close, rest[0]);
    const bool within = count && tv_shape_is_within(grid, rest[0], bar->low, bar->high);
    /* The average of a bar with one trade keeps its ratio to the close too. */
    bar->adjusted = adjusts && !within ? rest[0] : TV_NO_COLUMN;
    const size_t volume = adjusts || within;
    bar->volume = volume < count ? rest[volume] : TV_NO_COLUMN;
}

bool tv_shape_find_bar(const tv_cell_grid *grid, size_t time, const size_t *columns, size_t count,
                       tv_bar_columns *bar) {
    /* Where the high, the low and the other two may stand, the usual order first. */
    static const size_t orders[][4] = {{1, 2, 0, 3}, {2, 1, 0, 3}, {2, 3, 0, 1},
                                       {3, 2, 0, 1}, {1, 0, 2, 3}, {0, 1, 2, 3}};
    for (size_t start = 0; start + 4 <= count; start++) {
        const size_t *four = columns + start;
        for (size_t i = 0; i < sizeof orders / sizeof *orders; i++) {
            const size_t first = four[orders[i][2]], second = four[orders[i][3]];
            *bar = (tv_bar_columns){.high = four[orders[i][0]], .low = four[orders[i][1]]};
            if (!is_bar(grid, bar->high, bar->low, first, second))
                continue;
            const double evidence = evidence_for_second(grid, time, first, second);
            const bool usual = i == 0 && start == 0 && !grid->header;
            const bool swapped = evidence <= (usual ? -CONVINCING : -SUGGESTIVE);
            bar->open = swapped ? second : first;
            bar->close = swapped ? first : second;
            bar->ends_in_doubt =
                !usual && fabs(evidence) < SUGGESTIVE && distance(grid, first, second, 0) > 0;
            find_rest(grid, four + 4, count - start - 4, bar);
            return true;
        }
    }
    return false;
}

typedef struct {
    size_t ups, downs, positive, negative, whole, count;
} movement;

static movement follow(const tv_cell_grid *grid, size_t column) {
    movement found = {0};
    double previous = NAN;
    for (size_t row = 0; row < grid->body_count; row++) {
        const double value = tv_grid_number(grid, row, column);
        if (isnan(value))
            continue;
        found.count++;
        found.ups += value > previous;
        found.downs += value < previous;
        found.positive += value > 0;
        found.negative += value < 0;
        found.whole += value == floor(value);
        previous = value;
    }
    return found;
}

static bool moves_like_price(const tv_cell_grid *grid, size_t column) {
    const movement found = follow(grid, column);
    const bool one_way = !found.ups || !found.downs;
    const bool whole = found.whole == found.count;
    const size_t moves = found.ups + found.downs;
    if (whole && one_way && (moves >= 8 || distance(grid, column, column, 1) < 1e-5))
        return false; /* a counter, or a constant */
    return mostly(found.positive, found.count) &&
           distance(grid, column, column, 1) < PRICE_STEP_MAX;
}

size_t tv_shape_keep_prices(const tv_cell_grid *grid, size_t *columns, size_t count) {
    double smoothest = INFINITY;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const double step = distance(grid, columns[i], columns[i], 1);
        if (!moves_like_price(grid, columns[i]))
            continue;
        smoothest = step > 0 ? fmin(smoothest, step) : smoothest;
        columns[kept++] = columns[i];
    }
    count = kept;
    kept = 0;
    for (size_t i = 0; i < count; i++) {
        const movement found = follow(grid, columns[i]);
        const double step = distance(grid, columns[i], columns[i], 1);
        const bool size = found.whole == found.count && step > ROUGHER * smoothest;
        const bool constant = step == 0 && isfinite(smoothest) && found.count >= 5;
        if (!size && !constant)
            columns[kept++] = columns[i];
    }
    return kept;
}

/* The mean change in the log ratio of two columns over `lag` rows. */
static double drift(const tv_cell_grid *grid, size_t a, size_t b, size_t lag) {
    double total = 0, count = 0;
    for (size_t row = lag; row < grid->body_count; row++) {
        const double change =
            log(tv_grid_number(grid, row, a) / tv_grid_number(grid, row, b) *
                tv_grid_number(grid, row - lag, b) / tv_grid_number(grid, row - lag, a));
        total += isfinite(change) ? fabs(change) : 0;
        count += isfinite(change) != 0;
    }
    return total / fmax(count, 1);
}

/* The ratio of two prices wanders, and so drifts four times as far over 16 rows as over one. */
bool tv_shape_follows(const tv_cell_grid *grid, size_t price, size_t other) {
    const size_t lag = 16;
    return is_adjustment(grid, price, other) ||
           (distance(grid, price, other, 0) < 3 * distance(grid, price, price, 1) &&
            (grid->body_count < 2 * lag ||
             drift(grid, price, other, lag) < 2 * drift(grid, price, other, 1)));
}

bool tv_shape_is_quote(const tv_cell_grid *grid, size_t bid, size_t ask) {
    return stays_below(grid, bid, ask) && distance(grid, bid, ask, 0) < SPREAD_MAX;
}

bool tv_shape_is_marked_by_sign(const tv_cell_grid *grid, size_t column) {
    const size_t changes_min = 20;
    size_t changes = 0, smooth = 0;
    for (size_t row = 1; row < grid->body_count; row++) {
        const double ratio =
            tv_grid_number(grid, row, column) / tv_grid_number(grid, row - 1, column);
        changes += ratio < 0;
        smooth += ratio < 0 && ratio != -1 && fabs(log(-ratio)) < PRICE_STEP_MAX;
    }
    return changes >= changes_min && 4 * smooth >= 3 * changes;
}

bool tv_shape_is_returns(const tv_cell_grid *grid, size_t column) {
    size_t changes = 0;
    double previous = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        const double value = tv_grid_number(grid, row, column);
        changes += value * previous < 0;
        previous = value == 0 || isnan(value) ? previous : value;
    }
    const movement found = follow(grid, column);
    return changes >= 2 && 5 * changes >= found.count && 4 * found.negative >= found.count;
}
