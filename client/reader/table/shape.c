#include "client/reader/table/shape.h"

#include <math.h>

/* In log price. A price's mean step is smaller than the first, even from day to day, and a
 * spread smaller than the second. No bar spans more than the third. */
static const double PRICE_STEP_MAX = 0.12, SPREAD_MAX = 0.02, BAR_RANGE_MAX = 0.7;
/* Whole numbers that are this much rougher than another column are sizes. */
static const double ROUGHER = 5;
enum { CONVINCING_ROWS = 10 }; /* to overrule the usual order of a bar's columns */

static bool mostly(size_t count, size_t total) {
    return count && 10 * count >= (total < 20 ? 7 : 9) * total;
}

/* The mean distance in log price from one column to another `lag` rows later, each at most 1. */
static double distance(const tv_grid *grid, size_t from, size_t to, size_t lag) {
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

static bool stays_below(const tv_grid *grid, size_t low, size_t high) {
    size_t below = 0, total = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        const double a = tv_grid_number(grid, row, low), b = tv_grid_number(grid, row, high);
        total += !isnan(a) && !isnan(b);
        below += a > 0 && a <= b;
    }
    return mostly(below, total);
}

static double moment_of(const tv_grid *grid, size_t row, size_t column, tv_date_order order) {
    const int any_century = 2050;
    tv_date date;
    int64_t days;
    if (!tv_date_scan(tv_grid_cell(grid, row, column), &date))
        return tv_grid_number(grid, row, column);
    return tv_date_days(&date, order, any_century, &days) ? (double)days * 86400 + date.clock.second
                                                          : (double)NAN;
}

/* 1 if time runs forwards and -1 if backwards, whether the day or the month is first; else 0. */
static int direction_of(const tv_grid *grid, size_t time) {
    int votes = 0;
    for (tv_date_order order = TV_ORDER_DMY; order <= TV_ORDER_MDY; order++) {
        const double span =
            moment_of(grid, grid->body_count - 1, time, order) - moment_of(grid, 0, time, order);
        votes += (span > 0) - (span < 0);
    }
    return (votes > 0) - (votes < 0);
}

/* The close usually comes after the open, but a bar opens where the one before it closed. */
static size_t pick_close(const tv_grid *grid, size_t time, size_t first, size_t second,
                         bool usual_order) {
    const int direction = direction_of(grid, time);
    if (!direction || grid->body_count < (usual_order ? CONVINCING_ROWS : 3))
        return second;
    const double second_leads = distance(grid, second, first, 1);
    const double first_leads = distance(grid, first, second, 1);
    const bool swapped =
        direction > 0 ? first_leads < second_leads / 2 : second_leads < first_leads / 2;
    return swapped ? first : second;
}

static bool is_bar(const tv_grid *grid, size_t high, size_t low, size_t first, size_t second) {
    const double range = distance(grid, low, high, 0);
    return range < BAR_RANGE_MAX && stays_below(grid, low, first) &&
           stays_below(grid, low, second) && stays_below(grid, first, high) &&
           stays_below(grid, second, high) &&
           (grid->body_count < 5 || range <= 20 * distance(grid, second, second, 1));
}

/* An adjusted close keeps its ratio to the close, except at dividends and splits. */
static bool is_adjustment(const tv_grid *grid, size_t close, size_t column) {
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

size_t tv_shape_find_close(const tv_grid *grid, size_t time, const size_t *columns, size_t count) {
    /* Where the high, the low and the other two may stand, the usual order first. */
    static const size_t orders[][4] = {{1, 2, 0, 3}, {2, 1, 0, 3}, {2, 3, 0, 1},
                                       {3, 2, 0, 1}, {1, 0, 2, 3}, {0, 1, 2, 3}};
    for (size_t start = 0; start + 4 <= count; start++) {
        const size_t *four = columns + start;
        for (size_t i = 0; i < sizeof orders / sizeof *orders; i++) {
            const size_t first = four[orders[i][2]], second = four[orders[i][3]];
            if (!is_bar(grid, four[orders[i][0]], four[orders[i][1]], first, second))
                continue;
            const size_t close = pick_close(grid, time, first, second, i == 0 && start == 0);
            return start + 4 < count && is_adjustment(grid, close, four[4]) ? four[4] : close;
        }
    }
    return TV_NO_COLUMN;
}

typedef struct {
    size_t ups, downs, positive, negative, whole, count;
} movement;

static movement follow(const tv_grid *grid, size_t column) {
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

static bool moves_like_price(const tv_grid *grid, size_t column) {
    const movement found = follow(grid, column);
    const bool one_way = !found.ups || !found.downs;
    const bool whole = found.whole == found.count;
    const size_t moves = found.ups + found.downs;
    if (whole && one_way && (moves >= 8 || distance(grid, column, column, 1) < 1e-5))
        return false; /* a counter, or a constant */
    return mostly(found.positive, found.count) &&
           distance(grid, column, column, 1) < PRICE_STEP_MAX;
}

size_t tv_shape_keep_prices(const tv_grid *grid, size_t *columns, size_t count) {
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

bool tv_shape_is_quote(const tv_grid *grid, size_t bid, size_t ask) {
    return stays_below(grid, bid, ask) && distance(grid, bid, ask, 0) < SPREAD_MAX;
}

bool tv_shape_is_returns(const tv_grid *grid, size_t column) {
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
