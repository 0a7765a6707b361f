/* The cells of a column, counted by the kinds of time that they could be. */
#pragma once

#include "client/reader/table/grid.h"

/* What the cells of a column have in common. */
typedef struct {
    size_t filled, dates, clocks, clocked, timed, vague, lone_pairs;
    size_t unix_times, excel_days, periods, fractions, fine, rounded;
    size_t on_second, long_decimals; /* as days */
    size_t on_minute;
    size_t ups, downs, unit_steps, repeats;
    size_t year_turns;             /* as from 199012 to 199101 */
    size_t digits_min, digits_max; /* of cells that are bare digits */
} tv_time_survey;

tv_time_survey tv_survey_times(const tv_cell_grid *grid, size_t column);
/* Whether one of its counts is nearly all of its filled cells. */
bool tv_nearly_all(size_t count, const tv_time_survey *column);

bool tv_is_named_date(const tv_grid_column *column); /* and not a time */
