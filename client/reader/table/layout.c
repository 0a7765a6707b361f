#include "client/reader/table/layout.h"

#include <math.h>
#include <stdlib.h>

bool tv_layout_is_time(const tv_layout *layout, size_t column) {
    const tv_time_layout *time = &layout->time;
    return column == time->column || column == time->month || column == time->day ||
           column == time->clock || column == time->minute || column == time->millisecond;
}

bool tv_layout_is_free(const tv_layout *layout, size_t column) {
    return !tv_layout_is_time(layout, column) &&
           (!layout->series_count ||
            (column != layout->series[0].value && column != layout->series[0].ask));
}

bool tv_layout_same_time(const tv_layout *layout, const tv_cell_grid *grid, size_t a, size_t b) {
    const tv_time_layout *time = &layout->time;
    const size_t columns[] = {layout->series[0].time, time->month,      time->day, time->clock,
                              time->minute,           time->millisecond};
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++)
        if (!tv_span_equal(tv_grid_cell(grid, a, columns[i]), tv_grid_cell(grid, b, columns[i])))
            return false;
    return time->column != TV_NO_COLUMN;
}

bool tv_layout_has_dates_only(const tv_layout *layout, const tv_cell_grid *grid) {
    tv_date date;
    const tv_time_form form = layout->time.form;
    const double days = tv_grid_number(grid, 0, layout->time.column);
    return layout->time.clock == TV_NO_COLUMN && form != TV_TIME_UNIX && form != TV_TIME_ARRIVAL &&
           !(form == TV_TIME_EXCEL && days != floor(days)) &&
           !(tv_date_scan(tv_grid_cell(grid, 0, layout->time.column), &date) && date.has_clock);
}

void tv_layout_free(tv_layout *layout) {
    free(layout->series);
    layout->series = NULL;
}
