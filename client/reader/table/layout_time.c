/* Finds a table's time: which columns, and in what form. */
#include "client/reader/table/layout.h"

#include "client/reader/table/digit_dates.h"

#include <math.h>
#include <string.h>

/* An unnamed column is Unix time only between 1979 and 2096; one named as a date holds a
 * spreadsheet's days between 1908 and 2119. */
static const double UNIX_MIN_S = 3e8, UNIX_MAX_S = 4e9, EXCEL_MIN = 3000, EXCEL_MAX = 80000;

static const unsigned CREDIBLE = 64; /* outweighs all else in a column's rating */

/* What the cells of a column have in common. */
typedef struct {
    size_t filled, dates, clocks, clocked, timed, vague, lone_pairs;
    size_t unix_times, excel_days, periods, fractions, fine, rounded;
    size_t on_second, long_decimals; /* as days */
    size_t on_minute;
    size_t ups, downs, unit_steps, repeats;
    size_t digits_min, digits_max; /* of cells that are bare digits */
} survey;

static bool nearly_all(size_t count, const survey *column) {
    return count && 10 * count >= (column->filled < 20 ? 6 : 9) * column->filled;
}

static void survey_number(survey *found, double value) {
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

static void survey_text(survey *found, tv_span cell) {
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

static survey survey_column(const tv_grid *grid, size_t column) {
    survey found = {.digits_min = SIZE_MAX};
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
        previous = value;
    }
    return found;
}

static bool is_steady(const survey *column) {
    const size_t against = column->ups < column->downs ? column->ups : column->downs;
    return 4 * against <= column->ups + column->downs || against == 1;
}

static bool is_dated(const tv_column *column) {
    return (column->name.words & TV_WORD_DATE) && !(column->name.words & TV_WORD_TIME);
}

/* A candle's id may be its start. A counter would not keep to whole minutes. */
static bool is_bar_id(const tv_column *column, const survey *cells) {
    return strcmp(column->name.key, "id") == 0 && cells->filled > 2 &&
           cells->on_minute == cells->filled;
}

/* False if the column holds no times. `named`: its header or the user says that it does. */
static bool find_form(const tv_column *column, const survey *cells, bool named,
                      const tv_choices *choices, tv_time_form *form) {
    const bool numbers = column->content == TV_HOLDS_NUMBER;
    const bool dated = is_dated(column);
    *form = TV_TIME_UNIX;
    if (numbers && named && (choices->time_unit != TV_UNIT_AUTO || choices->excel_days))
        *form = choices->excel_days ? TV_TIME_EXCEL : TV_TIME_UNIX;
    else if (column->content == TV_HOLDS_DATE || nearly_all(cells->dates, cells))
        *form = TV_TIME_DATES;
    else if (!numbers)
        return false;
    else if (!named)
        return (column->name.role == TV_MEANS_UNKNOWN || is_bar_id(column, cells)) &&
               nearly_all(cells->unix_times, cells) && is_steady(cells);
    else if (dated && nearly_all(cells->periods, cells))
        *form = TV_TIME_PERIODS;
    else if (nearly_all(cells->excel_days, cells) &&
             (dated || (cells->long_decimals && cells->on_second == cells->filled)))
        *form = TV_TIME_EXCEL;
    else
        return !dated || nearly_all(cells->unix_times, cells);
    return *form != TV_TIME_DATES || !numbers || named || column->name.role == TV_MEANS_UNKNOWN;
}

static bool counts_milliseconds(const tv_column *column) {
    return tv_word_in(column->name.key, "msofday millisofday millisecondsofday");
}

static bool set_clock(tv_time_layout *time, const tv_grid *grid, size_t column) {
    const survey cells = survey_column(grid, column);
    const size_t digits = cells.digits_max;
    time->clock_width = digits <= 4 ? 4 : digits <= 6 ? 6 : (digits + 2) / 3 * 3;
    size_t readable = 0;
    tv_daytime clock;
    for (size_t row = 0; row < grid->body_count; row++)
        readable += tv_daytime_read(tv_grid_cell(grid, row, column), time->clock_width, &clock);
    if (counts_milliseconds(&grid->columns[column]))
        time->clock_form = TV_CLOCK_MILLISECONDS;
    else if (cells.fine && cells.fractions == cells.filled)
        time->clock_form = TV_CLOCK_DAY_FRACTION;
    else if (tv_word_in(grid->columns[column].name.key, "hour hours stunde") && digits &&
             digits <= 2)
        time->clock_form = TV_CLOCK_HOURS;
    else if (!nearly_all(readable, &cells))
        return false;
    time->clock = column;
    if (time->clock_form == TV_CLOCK_HOURS)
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
static bool looks_like_clock(const tv_grid *grid, size_t column, const survey *dates) {
    const survey cells = survey_column(grid, column);
    return grid->columns[column].name.role == TV_MEANS_UNKNOWN && cells.digits_max >= 4 &&
           cells.ups + cells.downs > 0 && !cells.fine && is_steady(&cells) &&
           column + 1 < grid->column_count &&
           (2 * dates->repeats >= dates->filled ||
            (cells.digits_min == 6 && tv_grid_cell(grid, 0, column).at[0] == '0'));
}

static void find_clock(tv_time_layout *time, const tv_grid *grid, const survey *dates) {
    for (size_t step = 1; step < grid->column_count; step++) {
        const size_t place = (time->column + step) % grid->column_count;
        const tv_column *column = &grid->columns[place];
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
static bool find_digit_dates(tv_time_layout *time, const tv_grid *grid, const survey *cells,
                             const tv_choices *choices) {
    const tv_column *column = &grid->columns[time->column];
    const bool clock_follows =
        time->column + 1 < grid->column_count &&
        (column[1].content == TV_HOLDS_CLOCK || (column[1].name.words & TV_WORD_TIME));
    const size_t digits = tv_grid_cell(grid, grid->body_count / 2, time->column).size;
    time->date_width = digits + digits % 2;
    if ((column->title.size && !is_dated(column)) || choices->time_unit != TV_UNIT_AUTO ||
        choices->excel_days || (time->date_width != 6 && time->date_width != 8) ||
        nearly_all(cells->dates, cells) || (nearly_all(cells->periods, cells) && !clock_follows) ||
        !tv_digit_dates_find_order(grid, time->column, time->date_width, &time->date_order))
        return false;
    time->form = TV_TIME_DIGITS;
    time->date_order = choices->date_order ? choices->date_order : time->date_order;
    return true;
}

/* 0 for a column that holds no times; more for one that is likelier to be the tick's own. */
static unsigned rate_column(const tv_grid *grid, size_t place, bool chosen,
                            const tv_choices *choices, tv_time_layout *time) {
    const tv_column *column = &grid->columns[place];
    if (column->content < TV_HOLDS_NUMBER || counts_milliseconds(column) ||
        ((column->name.words & TV_WORD_EXPIRY) && !chosen))
        return 0;
    const bool named = chosen || column->name.role == TV_MEANS_TIME;
    const survey cells = survey_column(grid, place);
    *time = in_column(place);
    if (!(named && find_digit_dates(time, grid, &cells, choices)) &&
        !find_form(column, &cells, named, choices, &time->form))
        return 0;
    const bool is_unix = time->form == TV_TIME_UNIX;
    if (!is_unix && !cells.timed && !(time->form == TV_TIME_EXCEL && cells.fine))
        find_clock(time, grid, &cells);
    const bool has_clock = time->clock != TV_NO_COLUMN;
    const bool credible = !is_unix || nearly_all(cells.unix_times, &cells);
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

static bool find_parts(tv_time_layout *time, const tv_grid *grid) {
    *time = in_column(tv_grid_keyed(grid, "year yyyy jahr annee ano anno jaar rok"));
    time->form = TV_TIME_PARTS;
    time->month = tv_grid_keyed(grid, "month mm monat mois mes mese maand");
    time->day = tv_grid_keyed(grid, "day dd tag jour dia giorno dag");
    if (time->column == TV_NO_COLUMN || time->month == TV_NO_COLUMN)
        return false;
    const survey years = survey_column(grid, time->column);
    find_clock(time, grid, &years);
    return nearly_all(years.periods, &years);
}

static bool take_chosen(tv_time_layout *time, const tv_grid *grid, const tv_choices *choices,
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

static bool explain_absence(const tv_grid *grid, tv_error *error) {
    for (size_t i = 0; i < grid->column_count; i++) {
        const tv_column *column = &grid->columns[i];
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
                   "no column holds dates or Unix times: name one with --time-column (and "
                   "--time-unit excel for a spreadsheet's days), or give --time-column none to "
                   "take one row a day");
}

/* Refuses times that have lost what it takes to read them, and warns of doubtful ones. */
static bool check(const tv_time_layout *time, const tv_grid *grid, tv_context *context,
                  tv_error *error) {
    const tv_choices *choices = &context->choices;
    const tv_label label = tv_grid_label(grid, time->column);
    const tv_excerpt first = tv_span_excerpt(tv_grid_cell(grid, 0, time->column));
    const survey cells = survey_column(grid, time->column);
    if (nearly_all(cells.rounded, &cells))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "a spreadsheet has rounded the times in %s, as in %s: use the original "
                       "download, or format the column as whole numbers before saving",
                       label.text, first.text);
    if (cells.lone_pairs && choices->date_order != TV_ORDER_YMD &&
        nearly_all(cells.lone_pairs, &cells))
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
    if (is_count && cells.excel_days == cells.filled)
        tv_remark(context,
                  "warning: %s in %s is taken as seconds into 1970; if these are a spreadsheet's "
                  "days, give --time-unit excel",
                  first.text, label.text);
    return true;
}

/* A time of day that cannot be read must not leave every row at midnight. */
static bool check_no_clock_is_lost(const tv_time_layout *time, const tv_grid *grid,
                                   tv_error *error) {
    const size_t next = time->column + 1;
    if (time->form == TV_TIME_UNIX || time->clock != TV_NO_COLUMN || next == grid->column_count ||
        !tv_word_in(grid->columns[next].name.key, "time zeit uhrzeit heure hora ora tijd"))
        return true;
    const survey dates = survey_column(grid, time->column);
    return dates.timed || !dates.repeats || !grid->columns[next].content ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "%s holds \"%s\", which is not a time of day: write it as 14:30:05, or give "
                   "--date-column %zu --time-column none",
                   tv_grid_label(grid, next).text,
                   tv_span_excerpt(tv_grid_cell(grid, 0, next)).text, time->column + 1);
}

/* Nor must a date that cannot be read leave a time of day to pass for seconds into 1970. */
static bool check_no_date_is_lost(const tv_time_layout *time, const tv_grid *grid,
                                  const tv_choices *choices, tv_error *error) {
    const survey cells = survey_column(grid, time->column);
    if (time->form != TV_TIME_UNIX || cells.unix_times || choices->time_unit != TV_UNIT_AUTO)
        return true;
    for (size_t i = 0; i < grid->column_count; i++)
        if (is_dated(&grid->columns[i]) && grid->columns[i].name.role == TV_MEANS_TIME &&
            grid->columns[i].name.exact && grid->columns[i].content)
            return TV_FAIL(error, TV_ERR_INVALID,
                           "%s holds \"%s\", which is not a known form of date: write dates as "
                           "2024-01-31, or give --time-column %zu if that alone is the time",
                           tv_grid_label(grid, i).text,
                           tv_span_excerpt(tv_grid_cell(grid, 0, i)).text, time->column + 1);
    return true;
}

bool tv_layout_find_time(tv_layout *layout, const tv_grid *grid, tv_context *context,
                         tv_error *error) {
    const tv_choices *choices = &context->choices;
    tv_time_layout *time = &layout->time, candidate;
    if (choices->text.date_column || choices->text.time_column)
        return take_chosen(time, grid, choices, error) &&
               (time->column == TV_NO_COLUMN || check(time, grid, context, error));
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
    return check(time, grid, context, error) && check_no_clock_is_lost(time, grid, error) &&
           check_no_date_is_lost(time, grid, choices, error);
}
