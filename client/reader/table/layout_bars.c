#include "client/reader/table/layout_bars.h"

#include "client/reader/table/layout_parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A random walk's range is twice its net move on average; that of a whole session is far wider
 * than a step within it. */
static const double RANGE_STEPS_MAX = 4;
enum { STEPS_MIN = 2, DAILY_STEPS_MIN = 10, QUARTER_HOUR_S = 900, DAY_S = 86400 };

/* What happens from each row of a symbol to its next. */
typedef struct {
    size_t steps, repeats; /* the latter at the same time, and not as a revised bar would */
    size_t within_day;     /* on the same day, or at an odd time of day */
    size_t moves, nested, same_opens; /* of steps in which the price and the time move */
    double moved, ranges;
} steps;

/* The day as some number, and the second of that day. */
static bool split_time(const tv_layout *layout, const tv_cell_grid *grid, size_t row, double *day,
                       double *second) {
    const tv_span cell = tv_grid_cell(grid, row, layout->series[0].time);
    double value = tv_grid_number(grid, row, layout->series[0].time);
    tv_date date;
    if (layout->time.form == TV_TIME_DATES && tv_date_scan(cell, &date)) {
        *day = (date.field[0] * 1e4 + date.field[1]) * 1e4 + date.field[2];
        *second = date.clock.second;
        return true;
    }
    while (layout->time.form == TV_TIME_UNIX && fabs(value) >= 1e11 && isfinite(value))
        value /= 1000;
    if (layout->time.form != TV_TIME_UNIX)
        value *= DAY_S;
    *day = floor(value / DAY_S);
    *second = round(value - *day * DAY_S);
    return isfinite(value);
}

static bool is_another_day(const tv_layout *layout, const tv_cell_grid *grid, size_t a, size_t b) {
    double day[2], second[2];
    if (layout->time.form == TV_TIME_PARTS || layout->time.form == TV_TIME_ROWS)
        return layout->time.clock == TV_NO_COLUMN;
    return split_time(layout, grid, a, &day[0], &second[0]) &&
           split_time(layout, grid, b, &day[1], &second[1]) && day[0] != day[1] &&
           fmod(second[0], QUARTER_HOUR_S) == 0;
}

static void count_step(steps *found, const tv_layout *layout, const tv_cell_grid *grid, size_t row,
                       size_t before) {
    const tv_series_columns *series = &layout->series[0];
    const size_t *part = series->part;
    const size_t close =
        part[TV_PART_UNADJUSTED] != TV_NO_COLUMN ? part[TV_PART_UNADJUSTED] : series->value;
    const bool same_open = tv_grid_number(grid, row, part[TV_PART_OPEN]) ==
                           tv_grid_number(grid, before, part[TV_PART_OPEN]);
    const double move =
        fabs(tv_grid_number(grid, row, close) - tv_grid_number(grid, before, close));
    found->steps++;
    if (tv_layout_same_time(layout, grid, row, before)) {
        found->repeats += !same_open;
        return;
    }
    found->within_day += !is_another_day(layout, grid, row, before);
    const double high = tv_grid_number(grid, row, part[TV_PART_HIGH]);
    const double low = tv_grid_number(grid, row, part[TV_PART_LOW]);
    const double high_rise = high - tv_grid_number(grid, before, part[TV_PART_HIGH]);
    const double low_rise = low - tv_grid_number(grid, before, part[TV_PART_LOW]);
    if (!(move > 0) || !(high > low) || !isfinite(high_rise * low_rise))
        return;
    found->moves++;
    found->nested += high_rise * low_rise == 0; /* one end stays, whichever way time runs */
    found->same_opens += same_open;
    found->moved += move;
    found->ranges += high - low;
}

/* False when out of memory. */
static bool count_steps(steps *found, const tv_layout *layout, const tv_cell_grid *grid) {
    size_t *previous = tv_grid_chain(grid, (size_t[]){layout->symbol, layout->subsymbol}, 2);
    if (!previous)
        return false;
    for (size_t row = 0; row < grid->body_count; row++)
        if (previous[row] != row && tv_grid_cell(grid, row, layout->series[0].value).size)
            count_step(found, layout, grid, row, previous[row]);
    free(previous);
    return true;
}

/* Whether the high and the low are those of the session or of the last 24 hours. */
static bool is_running(const steps *found, bool named_close, bool daily) {
    if (found->moves < (daily ? DAILY_STEPS_MIN : STEPS_MIN))
        return !named_close && !daily;
    const bool wide = found->ranges > RANGE_STEPS_MAX * found->moved;
    const bool always = 10 * found->nested >= 9 * found->moves;
    return (wide && 2 * found->nested >= found->moves) ||
           (always && (!named_close || 10 * found->same_opens >= 9 * found->moves));
}

/* A download that was made during the day ends in a row at any time. */
static bool is_daily(const tv_layout *layout, const tv_cell_grid *grid, const steps *found) {
    return (tv_layout_has_dates_only(layout, grid) || found->steps >= STEPS_MIN) &&
           20 * found->within_day <= found->steps;
}

static void drop_range(tv_layout *layout) {
    for (size_t i = 0; i < layout->series_count; i++)
        for (size_t part = 0; part <= TV_PART_UNADJUSTED; part++)
            if (part != TV_PART_VOLUME)
                layout->series[i].part[part] = TV_NO_COLUMN;
}

/* An adjusted close beside unadjusted highs and lows, with nothing to scale them by. */
static bool is_range_foreign(const tv_series_columns *series, const tv_cell_grid *grid) {
    const size_t *part = series->part;
    const size_t close =
        part[TV_PART_UNADJUSTED] != TV_NO_COLUMN ? part[TV_PART_UNADJUSTED] : series->value;
    size_t outside = 0, total = 0;
    for (size_t row = 0; row < grid->body_count; row++) {
        const double price = tv_grid_number(grid, row, close);
        const double high = tv_grid_number(grid, row, part[TV_PART_HIGH]);
        const double low = tv_grid_number(grid, row, part[TV_PART_LOW]);
        if (high == 0 || low == 0 || isnan(price + high + low))
            continue;
        total++;
        outside += price > high || price < low;
    }
    return total >= DAILY_STEPS_MIN && 2 * outside > total;
}

static bool names_a_part(const tv_reader_options *text) {
    const char *const wanted[] = {text->open_column, text->high_column, text->low_column,
                                  text->volume_column};
    for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++)
        if (wanted[i] && strcmp(wanted[i], "none") != 0)
            return true;
    return false;
}

static bool are_bars(const tv_layout *layout, const tv_cell_grid *grid, const steps *found,
                     tv_context *context) {
    const tv_series_columns *series = &layout->series[0];
    const tv_heading *name = &grid->columns[series->value].name;
    const bool ranged =
        series->part[TV_PART_HIGH] != TV_NO_COLUMN && series->part[TV_PART_LOW] != TV_NO_COLUMN;
    const bool named_close =
        name->role == TV_MEANS_ADJUSTED || (name->words & TV_WORD_CLOSE) || (ranged && !name->role);
    const bool daily = is_daily(layout, grid, found);
    /* Downloads that were joined overlap by a row or so. */
    const size_t repeats_max = named_close ? 1 + grid->body_count / 10 : grid->body_count / 50;
    if (tv_layout_has_dates_only(layout, grid) && 2 * found->repeats > grid->body_count)
        tv_remark(
            context,
            "warning: many rows share a date and have no time of day, so all are "
            "taken at midnight; if a column holds that, give --date-column and --time-column");
    if (found->repeats > repeats_max || layout->time.form == TV_TIME_ARRIVAL)
        return false;
    if (ranged && is_running(found, named_close, daily)) {
        if (named_close)
            tv_remark(context,
                      "%s and %s seem to run through the session, so the rows are not taken as "
                      "bars; give --bars yes if they are",
                      tv_grid_label(grid, series->part[TV_PART_HIGH]).text,
                      tv_grid_label(grid, series->part[TV_PART_LOW]).text);
        return false;
    }
    return named_close || ranged || daily;
}

/* An adjusted price has had its splits and dividends taken out. */
static void leave_out_actions(tv_layout *layout, const tv_cell_grid *grid, tv_context *context) {
    bool said = false;
    for (tv_series_columns *at = layout->series; at < layout->series + layout->series_count; at++) {
        if (!(grid->columns[at->value].name.words & TV_WORD_ADJUSTED) ||
            (at->part[TV_PART_SPLIT] == TV_NO_COLUMN && at->part[TV_PART_DIVIDEND] == TV_NO_COLUMN))
            continue;
        if (!said)
            tv_remark(context,
                      "%s is adjusted already, so the splits and dividends are not applied",
                      tv_grid_label(grid, at->value).text);
        said = true;
        at->part[TV_PART_SPLIT] = at->part[TV_PART_DIVIDEND] = TV_NO_COLUMN;
    }
}

bool tv_layout_find_daily_returns(tv_layout *layout, const tv_cell_grid *grid) {
    steps found = {0};
    if (!count_steps(&found, layout, grid))
        return false;
    layout->daily = layout->time.form != TV_TIME_ROWS && is_daily(layout, grid, &found);
    return true;
}

bool tv_layout_find_bars(tv_layout *layout, const tv_cell_grid *grid, tv_context *context,
                         tv_error *error) {
    const tv_choices *choices = &context->choices;
    if (choices->bars == TV_BARS_NO)
        return true;
    if (!tv_layout_find_parts(layout, grid))
        return TV_FAIL_MEMORY(error);
    const bool said = choices->bars == TV_BARS_YES || names_a_part(&choices->text);
    steps found = {0};
    if (!count_steps(&found, layout, grid))
        return TV_FAIL_MEMORY(error);
    if (said || are_bars(layout, grid, &found, context))
        layout->kind = TV_TICK_BAR;
    layout->daily = layout->kind == TV_TICK_BAR && layout->time.form != TV_TIME_ROWS &&
                    is_daily(layout, grid, &found);
    leave_out_actions(layout, grid, context);
    if (layout->kind == TV_TICK_BAR && is_range_foreign(&layout->series[0], grid)) {
        tv_remark(context,
                  "warning: %s mostly lies outside the high and the low, so those are not used",
                  tv_grid_label(grid, layout->series[0].value).text);
        drop_range(layout);
    }
    if (!tv_layout_choose_parts(layout, grid, &choices->text, error))
        return false;
    for (tv_series_columns *at = layout->series; at < layout->series + layout->series_count; at++)
        if (at->part[TV_PART_OPEN] == TV_NO_COLUMN && at->part[TV_PART_HIGH] == TV_NO_COLUMN &&
            at->part[TV_PART_LOW] == TV_NO_COLUMN)
            at->part[TV_PART_UNADJUSTED] = TV_NO_COLUMN;
    return true;
}
