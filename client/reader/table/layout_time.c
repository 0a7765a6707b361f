#include "client/reader/table/layout_time.h"

#include "client/reader/table/digit_dates.h"
#include "client/reader/table/layout_time_checks.h"
#include "client/reader/table/time_survey.h"

#include <string.h>

static const unsigned CREDIBLE = 64; /* outweighs all else in a column's rating */

static bool is_steady(const tv_time_survey *column) {
    const size_t against = column->ups < column->downs ? column->ups : column->downs;
    return 4 * against <= column->ups + column->downs || against == 1;
}

/* A candle's id may be its start. A counter would not keep to whole minutes. */
static bool is_bar_id(const tv_grid_column *column, const tv_time_survey *cells) {
    return strcmp(column->name.key, "id") == 0 && cells->filled > 2 &&
           cells->on_minute == cells->filled;
}

/* As 199001. Only the turn of a year tells those from a count or a time of day. */
static bool are_months(const tv_time_survey *cells) {
    return cells->digits_min == strlen("199001") && tv_nearly_all(cells->periods, cells) &&
           cells->year_turns &&
           2 * (cells->unit_steps + cells->repeats + cells->year_turns) >= cells->filled;
}

/* False if the column holds no times. `named`: its header or the user says that it does. */
static bool find_form(const tv_grid_column *column, const tv_time_survey *cells, bool named,
                      const tv_choices *choices, tv_time_form *form) {
    const bool numbers = column->content == TV_HOLDS_NUMBER;
    const bool dated = tv_is_named_date(column);
    *form = TV_TIME_UNIX;
    if (numbers && named && (choices->time_unit != TV_UNIT_AUTO || choices->excel_days))
        *form = choices->excel_days ? TV_TIME_EXCEL : TV_TIME_UNIX;
    else if (column->content == TV_HOLDS_DATE || tv_nearly_all(cells->dates, cells))
        *form = TV_TIME_DATES;
    else if (!numbers)
        return false;
    else if (((named || !column->title.size) && are_months(cells)) ||
             (named && dated && tv_nearly_all(cells->periods, cells)))
        *form = TV_TIME_PERIODS;
    else if (!named)
        return (column->name.role == TV_MEANS_UNKNOWN || is_bar_id(column, cells)) &&
               tv_nearly_all(cells->unix_times, cells) && is_steady(cells);
    else if (tv_nearly_all(cells->excel_days, cells) &&
             (dated || (cells->long_decimals && cells->on_second == cells->filled)))
        *form = TV_TIME_EXCEL;
    else
        return !dated || tv_nearly_all(cells->unix_times, cells);
    return *form != TV_TIME_DATES || !numbers || named || column->name.role == TV_MEANS_UNKNOWN;
}

static bool counts_milliseconds(const tv_grid_column *column) {
    return tv_word_in(column->name.key, "msofday millisofday millisecondsofday");
}

static bool set_clock(tv_time_layout *time, const tv_cell_grid *grid, size_t column) {
    const tv_time_survey cells = tv_survey_times(grid, column);
    const size_t digits = cells.digits_max;
    time->clock_width = digits <= 4 ? 4 : digits <= 6 ? 6 : (digits + 2) / 3 * 3;
    size_t readable = 0;
    tv_daytime clock;
    for (size_t row = 0; row < grid->body_count; row++)
        readable += tv_daytime_read(tv_grid_cell(grid, row, column), time->clock_width, &clock);
    if (counts_milliseconds(&grid->columns[column]))
        time->clock_form = TV_CLOCK_IN_MILLISECONDS;
    else if (cells.fine && cells.fractions == cells.filled)
        time->clock_form = TV_CLOCK_IN_DAYS;
    else if (tv_word_in(grid->columns[column].name.key, "hour hours stunde") && digits &&
             digits <= 2)
        time->clock_form = TV_CLOCK_IN_HOURS;
    else if (!tv_nearly_all(readable, &cells))
        return false;
    time->clock = column;
    if (time->clock_form == TV_CLOCK_IN_HOURS)
        time->minute = tv_grid_keyed(grid, "minute minutes");
    time->millisecond =
        tv_grid_keyed(grid, "millisec millisecond milliseconds millis updatemillisec");
    return true;
}

static bool is_main_time(const tv_heading *name) {
    const uint32_t other = TV_WORD_SECONDARY | TV_WORD_CLOSE | TV_WORD_EXTREME | TV_WORD_DERIVED |
                           TV_WORD_LAST | TV_WORD_MID;
    return !(name->words & other);
}

/* Bare digits with no name are a time of day when they follow a date that stays the same. */
static bool looks_like_clock(const tv_cell_grid *grid, size_t column, const tv_time_survey *dates) {
    const tv_time_survey cells = tv_survey_times(grid, column);
    return grid->columns[column].name.role == TV_MEANS_UNKNOWN && cells.digits_max >= 4 &&
           cells.ups + cells.downs > 0 && !cells.fine && is_steady(&cells) &&
           column + 1 < grid->column_count &&
           (2 * dates->repeats >= dates->filled ||
            (cells.digits_min == 6 && tv_grid_cell(grid, 0, column).at[0] == '0'));
}

static void find_clock(tv_time_layout *time, const tv_cell_grid *grid,
                       const tv_time_survey *dates) {
    for (size_t step = 1; step < grid->column_count; step++) {
        const size_t place = (time->column + step) % grid->column_count;
        const tv_grid_column *column = &grid->columns[place];
        const bool named = (column->name.words & TV_WORD_TIME) || counts_milliseconds(column);
        const bool likely = named || column->content == TV_HOLDS_CLOCK ||
                            (step == 1 && looks_like_clock(grid, place, dates));
        if (likely && (step == 1 || is_main_time(&column->name)) && set_clock(time, grid, place))
            return;
    }
}

static tv_time_layout in_column(size_t column) {
    return (tv_time_layout){.column = column,
                            .month = TV_NO_COLUMN,
                            .day = TV_NO_COLUMN,
                            .clock = TV_NO_COLUMN,
                            .minute = TV_NO_COLUMN,
                            .millisecond = TV_NO_COLUMN};
}

/* 202401 is a month, unless a time of day follows it. */
static bool find_digit_dates(tv_time_layout *time, const tv_cell_grid *grid,
                             const tv_time_survey *cells, const tv_choices *choices) {
    const tv_grid_column *column = &grid->columns[time->column];
    const bool clock_follows =
        time->column + 1 < grid->column_count &&
        (column[1].content == TV_HOLDS_CLOCK || (column[1].name.words & TV_WORD_TIME));
    const size_t digits = tv_grid_cell(grid, grid->body_count / 2, time->column).size;
    time->date_width = digits + digits % 2;
    if ((column->title.size && !tv_is_named_date(column)) || choices->time_unit != TV_UNIT_AUTO ||
        choices->excel_days || (time->date_width != 6 && time->date_width != 8) ||
        tv_nearly_all(cells->dates, cells) ||
        (tv_nearly_all(cells->periods, cells) && !clock_follows) ||
        !tv_digit_dates_find_order(grid, time->column, time->date_width, &time->date_order))
        return false;
    time->form = TV_TIME_DIGITS;
    time->date_order = choices->date_order ? choices->date_order : time->date_order;
    return true;
}

/* 0 for a column that holds no times; more for one that is likelier to be the tick's own. */
static unsigned rate_column(const tv_cell_grid *grid, size_t place, bool chosen,
                            const tv_choices *choices, tv_time_layout *time) {
    const tv_grid_column *column = &grid->columns[place];
    if (column->content < TV_HOLDS_NUMBER || counts_milliseconds(column) ||
        ((column->name.words & TV_WORD_EXPIRY) && !chosen))
        return 0;
    const bool named = chosen || column->name.role == TV_MEANS_TIME;
    const tv_time_survey cells = tv_survey_times(grid, place);
    *time = in_column(place);
    if (!(named && find_digit_dates(time, grid, &cells, choices)) &&
        !find_form(column, &cells, named, choices, &time->form))
        return 0;
    const bool is_unix = time->form == TV_TIME_UNIX;
    if (!is_unix && !cells.timed && !(time->form == TV_TIME_EXCEL && cells.fine))
        find_clock(time, grid, &cells);
    const bool has_clock = time->clock != TV_NO_COLUMN;
    const bool credible = !is_unix || tv_nearly_all(cells.unix_times, &cells);
    const bool varies = has_clock || cells.repeats + 1 < cells.filled;
    const bool counter = is_unix && !named && !cells.fine && cells.unit_steps + 1 == cells.filled;
    const bool fine = has_clock || cells.timed || (cells.clocked && !cells.repeats) ||
                      (is_unix && (named || cells.fine));
    /* Of two that are otherwise alike: the one in UTC, or a bar's start and not its last update. */
    const bool plainer = strstr(column->name.key, "utc") || strstr(column->name.key, "gmt") ||
                         (is_unix && !named && cells.on_minute == cells.filled);
    return 1 + CREDIBLE * credible + 32U * !counter + 16U * varies +
           8U * is_main_time(&column->name) + 4U * fine + 2U * (named || !is_unix) + plainer;
}

static bool find_parts(tv_time_layout *time, const tv_cell_grid *grid) {
    *time = in_column(tv_grid_keyed(grid, "year yyyy jahr annee ano anno jaar rok"));
    time->form = TV_TIME_PARTS;
    time->month = tv_grid_keyed(grid, "month mm monat mois mes mese maand");
    time->day = tv_grid_keyed(grid, "day dd tag jour dia giorno dag");
    if (time->column == TV_NO_COLUMN || time->month == TV_NO_COLUMN)
        return false;
    const tv_time_survey years = tv_survey_times(grid, time->column);
    find_clock(time, grid, &years);
    return tv_nearly_all(years.periods, &years);
}

static bool take_chosen(tv_time_layout *time, const tv_cell_grid *grid, const tv_choices *choices,
                        tv_error *error) {
    const char *date = choices->text.date_column, *clock = choices->text.time_column;
    if (!date && tv_word_in(clock, "none arrival")) {
        *time = in_column(TV_NO_COLUMN);
        time->form = strcmp(clock, "none") == 0 ? TV_TIME_ROWS : TV_TIME_ARRIVAL;
        return true;
    }
    size_t column;
    if (!tv_grid_find(grid, date ? "--date-column" : "--time-column", date ? date : clock, &column,
                      error))
        return false;
    if (!rate_column(grid, column, true, choices, time))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "%s holds \"%s\", which is not a date; for a date and a time of day in two "
                       "columns give --date-column and --time-column, and for a count --time-unit",
                       tv_grid_label(grid, column).text,
                       tv_span_excerpt(tv_grid_cell(grid, 0, column)).text);
    if (!date || !clock)
        return true;
    time->clock = time->minute = time->millisecond = TV_NO_COLUMN;
    time->clock_form = TV_CLOCK_SPELLED;
    if (strcmp(clock, "none") == 0)
        return true;
    return tv_grid_find(grid, "--time-column", clock, &column, error) &&
           (set_clock(time, grid, column) ||
            TV_FAIL(error, TV_ERR_INVALID, "--time-column: %s does not hold times of day",
                    tv_grid_label(grid, column).text));
}

static bool explain_absence(const tv_cell_grid *grid, tv_error *error) {
    for (size_t i = 0; i < grid->column_count; i++) {
        const tv_grid_column *column = &grid->columns[i];
        if (!column->content ||
            (column->content != TV_HOLDS_CLOCK && column->name.role != TV_MEANS_TIME))
            continue;
        return TV_FAIL(error, TV_ERR_INVALID, "%s holds \"%s\", %s", tv_grid_label(grid, i).text,
                       tv_span_excerpt(tv_grid_cell(grid, 0, i)).text,
                       column->content == TV_HOLDS_CLOCK
                           ? "a time of day without a date: export the table again with full "
                             "dates (a spreadsheet saves only what its cells show)"
                           : "which is not a known form of date: write dates as 2024-01-31, or "
                             "give --time-unit for a count");
    }
    return TV_FAIL(error, TV_ERR_INVALID,
                   "no column holds dates or Unix times: name it date in the header if it holds "
                   "months, years or a spreadsheet's days; give --time-column with --time-unit for "
                   "a count; or give --time-column none to take one row a day");
}

bool tv_layout_find_time(tv_layout *layout, const tv_cell_grid *grid, tv_context *context,
                         tv_error *error) {
    const tv_choices *choices = &context->choices;
    tv_time_layout *time = &layout->time, candidate;
    if (choices->text.date_column || choices->text.time_column)
        return take_chosen(time, grid, choices, error) &&
               (time->column == TV_NO_COLUMN || tv_layout_check_time(time, grid, context, error));
    unsigned best = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        const unsigned rating = rate_column(grid, i, false, choices, &candidate);
        if (rating > best) {
            best = rating;
            *time = candidate;
        }
    }
    if (best <= CREDIBLE && find_parts(&candidate, grid)) {
        *time = candidate;
        return true;
    }
    if (!best)
        return explain_absence(grid, error);
    return tv_layout_check_time(time, grid, context, error);
}
