#include "client/reader/table/time_survey.h"

#include <math.h>
#include <string.h>

/* An unnamed column is Unix time only between 1979 and 2096; one named as a date holds a
 * spreadsheet's days between 1908 and 2119. */
static const double UNIX_MIN_S = 3e8, UNIX_MAX_S = 4e9, EXCEL_MIN = 3000, EXCEL_MAX = 80000;

bool tv_nearly_all(size_t count, const tv_time_survey *column) {
    return count && 10 * count >= (column->filled < 20 ? 6 : 9) * column->filled;
}

static void survey_number(tv_time_survey *found, double value) {
    double seconds = value;
    while (seconds >= 1e11 && seconds < 1e20)
        seconds /= 1000;
    const bool whole = value == floor(value);
    const double month = fmod(value, 100), year = value > 9999 ? floor(value / 100) : value;
    found->unix_times += seconds >= UNIX_MIN_S && seconds <= UNIX_MAX_S;
    found->on_minute += fmod(seconds, 60) == 0;
    found->excel_days += value >= EXCEL_MIN && value <= EXCEL_MAX;
    found->periods +=
        whole && year >= 1700 && year <= 2200 && (value == year || (month >= 1 && month <= 12));
    found->fractions += value >= 0 && value < 1;
    found->on_second += fabs(remainder(value * 86400, 1)) < 0.05;
    found->long_decimals += fabs(remainder(value * 1000, 1)) > 1e-4;
    found->fine += !whole || seconds != value;
}

static void survey_text(tv_time_survey *found, tv_span cell) {
    tv_date date;
    tv_daytime clock;
    if (tv_date_scan(cell, &date)) {
        found->dates++;
        found->clocked += date.has_clock;
        found->timed += date.clock.second != 0;
        found->vague += date.clock.zone == TV_ZONE_VAGUE;
        found->lone_pairs += date.lone_pair;
    }
    if (tv_span_is_digits(cell)) {
        found->digits_max = cell.size > found->digits_max ? cell.size : found->digits_max;
        found->digits_min = cell.size < found->digits_min ? cell.size : found->digits_min;
    } else {
        found->clocks += tv_daytime_read(cell, 0, &clock);
        found->rounded += cell.size <= strlen("1.67521E+12") && memmem(cell.at, cell.size, "E+", 2);
    }
}

tv_time_survey tv_survey_times(const tv_cell_grid *grid, size_t column) {
    tv_time_survey found = {.digits_min = SIZE_MAX};
    double previous = NAN;
    for (size_t row = 0; row < grid->body_count; row++) {
        const tv_span cell = tv_grid_cell(grid, row, column);
        if (tv_is_missing(cell))
            continue;
        found.filled++;
        found.repeats += row && tv_span_equal(cell, tv_grid_cell(grid, row - 1, column));
        survey_text(&found, cell);
        const double value = tv_grid_number(grid, row, column);
        survey_number(&found, value);
        found.ups += value > previous;
        found.downs += value < previous;
        found.unit_steps += fabs(value - previous) == 1;
        found.year_turns += fabs(value - previous) == 199101 - 199012;
        previous = value;
    }
    return found;
}

bool tv_is_named_date(const tv_grid_column *column) {
    return (column->name.words & TV_WORD_DATE) && !(column->name.words & TV_WORD_TIME);
}
