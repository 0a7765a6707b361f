#include "client/reader/table/layout_time_checks.h"

#include "client/reader/table/digit_dates.h"
#include "client/reader/table/time_survey.h"

#include <string.h>

/* Refuses times that have lost what it takes to read them, and warns of doubtful ones. */
static bool check(const tv_time_layout *time, const tv_cell_grid *grid, tv_context *context,
                  tv_error *error) {
    const tv_choices *choices = &context->choices;
    const tv_label label = tv_grid_label(grid, time->column);
    const tv_excerpt first = tv_span_excerpt(tv_grid_cell(grid, 0, time->column));
    const tv_time_survey cells = tv_survey_times(grid, time->column);
    if (tv_nearly_all(cells.rounded, &cells))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "a spreadsheet has rounded the times in %s, as in %s: use the original "
                       "download, or format the column as whole numbers before saving",
                       label.text, first.text);
    if (cells.lone_pairs && choices->date_order != TV_ORDER_YMD &&
        tv_nearly_all(cells.lone_pairs, &cells))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" in %s may be a month and a year, or a day without its year: give "
                       "--date-order ymd if the number is the year",
                       first.text, label.text);
    if (time->form == TV_TIME_DIGITS && !time->date_order)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "ambiguous: the dates in %s, such as %s, could be in more than one order; "
                       "give --date-order ymd, dmy or mdy",
                       label.text, first.text);
    const bool is_count = time->form == TV_TIME_UNIX && choices->time_unit == TV_UNIT_AUTO;
    if (is_count && tv_digits_spell_moments(grid, time->column))
        return TV_FAIL(
            error, TV_ERR_INVALID,
            "%s in %s seems to spell a date with a two-digit year and a time of day: write "
            "the year in full, or give --time-unit if it is Unix time",
            first.text, label.text);
    if (is_count && tv_digits_spell_clocks(grid, time->column))
        tv_remark(context,
                  "warning: %s in %s is taken as seconds into 1970, but may be a time of day "
                  "without its date",
                  first.text, label.text);
    if (cells.vague && !choices->zone)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the zone in \"%s\" does not fix an offset: give --timezone, such as "
                       "America/New_York",
                       first.text);
    uint32_t words = grid->columns[time->column].name.words;
    if (time->clock != TV_NO_COLUMN)
        words |= grid->columns[time->clock].name.words;
    if ((words & TV_WORD_ZONE) && !choices->zone && time->form != TV_TIME_UNIX)
        tv_remark(context, "warning: the header names a time zone; without --timezone, times that "
                           "carry no offset are taken as UTC");
    if (is_count && cells.digits_min == strlen("638451072000000000") &&
        cells.digits_max == cells.digits_min && strncmp(first.text, "63", 2) == 0 &&
        cells.on_minute < cells.filled)
        tv_remark(context,
                  "warning: %s in %s is taken as nanoseconds in 1990; if these are .NET ticks, "
                  "export them as dates",
                  first.text, label.text);
    /* A spreadsheet's days mostly fall on whole seconds. */
    if (is_count && cells.excel_days == cells.filled && cells.on_second < cells.filled / 2)
        tv_remark(context,
                  "warning: %s in %s is taken as seconds into 1970; if these are seconds since "
                  "midnight, the rows lack their date",
                  first.text, label.text);
    else if (is_count && cells.excel_days == cells.filled)
        tv_remark(context,
                  "warning: %s in %s is taken as seconds into 1970; if these are a spreadsheet's "
                  "days, give --time-unit excel",
                  first.text, label.text);
    return true;
}

/* A time of day that cannot be read must not leave every row at midnight. */
static bool check_no_clock_is_lost(const tv_time_layout *time, const tv_cell_grid *grid,
                                   tv_error *error) {
    const size_t next = time->column + 1;
    if (time->form == TV_TIME_UNIX || time->clock != TV_NO_COLUMN || next == grid->column_count ||
        !tv_word_in(grid->columns[next].name.key, "time zeit uhrzeit heure hora ora tijd"))
        return true;
    const tv_time_survey dates = tv_survey_times(grid, time->column);
    return dates.timed || !dates.repeats || !grid->columns[next].content ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "%s holds \"%s\", which is not a time of day: write it as 14:30:05, or give "
                   "--date-column %zu --time-column none",
                   tv_grid_label(grid, next).text,
                   tv_span_excerpt(tv_grid_cell(grid, 0, next)).text, time->column + 1);
}

/* Nor must a date that cannot be read leave a time of day to pass for seconds into 1970. */
static bool check_no_date_is_lost(const tv_time_layout *time, const tv_cell_grid *grid,
                                  const tv_choices *choices, tv_error *error) {
    const tv_time_survey cells = tv_survey_times(grid, time->column);
    if (time->form != TV_TIME_UNIX || cells.unix_times || choices->time_unit != TV_UNIT_AUTO)
        return true;
    for (size_t i = 0; i < grid->column_count; i++)
        if (tv_is_named_date(&grid->columns[i]) && grid->columns[i].name.role == TV_MEANS_TIME &&
            grid->columns[i].name.exact && grid->columns[i].content)
            return TV_FAIL(error, TV_ERR_INVALID,
                           "%s holds \"%s\", which is not a known form of date: write dates as "
                           "2024-01-31, or give --time-column %zu if that alone is the time",
                           tv_grid_label(grid, i).text,
                           tv_span_excerpt(tv_grid_cell(grid, 0, i)).text, time->column + 1);
    return true;
}

bool tv_layout_check_time(const tv_time_layout *time, const tv_cell_grid *grid, tv_context *context,
                          tv_error *error) {
    const tv_choices *choices = &context->choices;
    const bool chosen = choices->text.date_column || choices->text.time_column;
    return check(time, grid, context, error) &&
           (chosen || (check_no_clock_is_lost(time, grid, error) &&
                       check_no_date_is_lost(time, grid, choices, error)));
}
