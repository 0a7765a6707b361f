#include "client/reader/table/digit_dates.h"

#include <math.h>
#include <string.h>

/* Under a wrong order a day passes for a month or a year, so steps are at least 28 times as long.
 */
static const double CLOSER = 5;

bool tv_digit_date_scan(tv_span cell, size_t width, tv_date *date) {
    int64_t value;
    if (cell.size + 1 < width || cell.size > width || !tv_take_digits(&cell, &value) || cell.size)
        return false;
    const int64_t last = width == 6 ? 100 : 10000;
    *date = (tv_date){
        .field = {(int)(value / last / 100), (int)(value / last % 100), (int)(value % last)},
        .short_year = width == 6};
    return true;
}

/* The days from each row to the next, summed. Infinite if more than a few are not dates. */
static double distance_covered(const tv_cell_grid *grid, size_t column, size_t width,
                               tv_date_order order) {
    const int any_century = 2050;
    double total = 0, previous = NAN;
    size_t invalid = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        tv_date date;
        int64_t days;
        if (!tv_digit_date_scan(tv_grid_cell(grid, row, column), width, &date) ||
            !tv_date_days(&date, order, any_century, &days)) {
            invalid++;
            continue;
        }
        total += isnan(previous) ? 0 : fabs((double)days - previous);
        previous = (double)days;
    }
    return invalid > grid->body_count / 50 + (grid->body_count >= 20) ? (double)INFINITY : total;
}

/* Five digits are a spreadsheet's days, unless as dates they lie much closer together. */
static bool are_likelier_counts(const tv_cell_grid *grid, size_t column, double as_dates) {
    double total = 0;
    size_t steps = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        if (tv_grid_cell(grid, row, column).size > 5)
            return false;
        const double step =
            row ? fabs(tv_grid_number(grid, row, column) - tv_grid_number(grid, row - 1, column))
                : 0;
        total += step > 0 ? step : 0;
        steps += step > 0;
    }
    return steps < 2 || total <= CLOSER * as_dates;
}

bool tv_digit_dates_find_order(const tv_cell_grid *grid, size_t column, size_t width,
                               tv_date_order *order) {
    double best = INFINITY, second = INFINITY;
    for (tv_date_order tried = TV_ORDER_DMY; tried <= TV_ORDER_YMD; tried++) {
        const double distance = distance_covered(grid, column, width, tried);
        second = fmin(second, fmax(best, distance));
        if (distance < best) {
            best = distance;
            *order = tried;
        }
    }
    if (!(second > CLOSER * best))
        *order = TV_ORDER_UNKNOWN;
    return isfinite(best) && !are_likelier_counts(grid, column, best);
}

bool tv_digits_spell_moments(const tv_cell_grid *grid, size_t column) {
    for (size_t row = 0; row < grid->body_count; row++) {
        const tv_span cell = tv_grid_cell(grid, row, column);
        char full[] = "20YYMMDDHHMMSS";
        tv_date date;
        /* Ten digits that begin with 1 are Unix time in our own years. */
        if (!tv_span_is_digits(cell) ||
            !(cell.size == 12 || (cell.size == 10 && cell.at[0] != '1')))
            return false;
        memcpy(full + 2, cell.at, cell.size);
        if (!tv_date_scan((tv_span){full, 2 + cell.size}, &date))
            return false;
    }
    return true;
}

bool tv_digits_spell_clocks(const tv_cell_grid *grid, size_t column) {
    tv_daytime clock;
    for (size_t row = 0; row < grid->body_count; row++) {
        const tv_span cell = tv_grid_cell(grid, row, column);
        if (cell.size < 5 || cell.size > 6 || !tv_daytime_read(cell, 6, &clock))
            return false;
    }
    return true;
}
