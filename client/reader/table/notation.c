#include "client/reader/table/notation.h"

#include <inttypes.h>
#include <string.h>

void tv_notation_start(tv_notation *notation, const tv_layout *layout, const tv_cell_grid *grid,
                       const tv_choices *choices) {
    *notation = (tv_notation){.order = choices->date_order, .decimal = choices->decimal};
    if (layout->time.form == TV_TIME_DIGITS)
        notation->order = layout->time.date_order;
    if (!notation->order && layout->time.column != TV_NO_COLUMN) { /* "Date (dd/mm/yyyy)" */
        const char *key = grid->columns[layout->time.column].name.key;
        notation->order = strstr(key, "ddmmyy")   ? TV_ORDER_DMY
                          : strstr(key, "mmddyy") ? TV_ORDER_MDY
                                                  : TV_ORDER_UNKNOWN;
    }
    size_t points = 0, commas = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        if (tv_layout_is_time(layout, i) || grid->columns[i].content != TV_HOLDS_NUMBER)
            continue;
        points += grid->columns[i].marks[TV_MARK_POINT];
        commas += grid->columns[i].marks[TV_MARK_COMMA];
    }
    if (!points != !commas)
        notation->hint = points ? '.' : ',';
    for (size_t i = 0; i < grid->body_count; i++) {
        const tv_grid_row *row = &grid->rows[grid->body[i]];
        tv_notation_observe(notation, layout, &row->cells, row->line);
    }
}

static void witness(tv_witness *seen, tv_span cell, uint64_t line) {
    if (seen->count++)
        return;
    seen->line = line;
    seen->cell = tv_span_excerpt(cell);
}

static void observe_date(tv_notation *notation, tv_span cell, uint64_t line) {
    tv_date date;
    if (!tv_date_scan(cell, &date))
        return;
    if (date.order != TV_ORDER_UNKNOWN) {
        witness(date.field[2] > 12 ? &notation->settled_late : &notation->settled, cell, line);
        return;
    }
    for (size_t i = 0; i < 3 && notation->open_dates; i++)
        notation->changes[i] += date.field[i] != notation->last_date.field[i];
    notation->open_dates++;
    notation->last_date = date;
    const int first = date.field[0], second = date.field[1];
    if (first > 12 && first <= 31 && second <= 12)
        witness(&notation->day_first, cell, line);
    else if (second > 12 && first <= 12)
        witness(&notation->month_first, cell, line);
    else if (first != second && (second <= 12 || first <= 12))
        witness(&notation->either_first, cell, line);
}

static bool are_near(double a, double b) {
    return a > b / 2 && a < b * 2;
}

/* Beside 998 the mark in 1,002 groups thousands, and beside 1 it is the decimal mark. */
static void compare_neighbours(tv_notation *notation) {
    const bool is_decimal = are_near(notation->last_plain, notation->last_unsure);
    if (!is_decimal && !are_near(notation->last_plain, 1000 * notation->last_unsure))
        return;
    const bool point = is_decimal == (notation->last_unsure_mark == '.');
    notation->hint = point ? '.' : ',';
}

static void observe_number(tv_notation *notation, tv_span cell, uint64_t line, bool compare) {
    const tv_decimal_mark mark = tv_number_mark(cell);
    tv_witness *const seen[TV_MARK_COUNT] = {[TV_MARK_POINT] = &notation->point,
                                             [TV_MARK_COMMA] = &notation->comma,
                                             [TV_MARK_UNSURE_POINT] = &notation->unsure_point,
                                             [TV_MARK_UNSURE_COMMA] = &notation->unsure_comma};
    if (seen[mark])
        witness(seen[mark], cell, line);
    const char own = mark == TV_MARK_UNSURE_COMMA ? ',' : '.';
    tv_number number;
    if (!compare || mark == TV_MARK_POINT || mark == TV_MARK_COMMA ||
        !tv_number_read(cell, own, &number))
        return;
    if (mark == TV_MARK_NONE) {
        notation->last_plain = number.value;
    } else {
        notation->last_unsure = number.value;
        notation->last_unsure_mark = own;
    }
    compare_neighbours(notation);
}

void tv_notation_observe(tv_notation *notation, const tv_layout *layout, const tv_cells *cells,
                         uint64_t line) {
    if (!notation->order && layout->time.form == TV_TIME_DATES)
        observe_date(notation, tv_cell(cells, layout->time.column), line);
    if (!notation->order && layout->kind == TV_TICK_OPTION && !notation->open_dates)
        observe_date(notation, tv_cell(cells, layout->expiry), line);
    const bool one_series = layout->series_count == 1 && layout->symbol == TV_NO_COLUMN;
    for (size_t i = 0; i < layout->series_count && !notation->decimal; i++) {
        observe_number(notation, tv_cell(cells, layout->series[i].value), line, one_series);
        observe_number(notation, tv_cell(cells, layout->series[i].ask), line, false);
    }
}

/* The decimal mark that the cells themselves, the other columns or the delimiter show; or 0. */
static char evident_decimal(const tv_notation *notation, char delimiter) {
    if (notation->point.count || notation->comma.count)
        return notation->point.count >= notation->comma.count ? '.' : ',';
    const bool points = notation->unsure_point.count, commas = notation->unsure_comma.count;
    if (notation->hint && (points || commas))
        return notation->hint;
    /* Semicolons go with the decimal comma, but a spreadsheet that groups thousands with points
     * also puts the day first. */
    const bool continental = delimiter != ',' && (notation->last_date.dotted ||
                                                  (delimiter == ';' && notation->open_dates));
    if (points && !commas && !continental)
        return '.';
    return commas && !points && (continental || delimiter == ';') ? ',' : '\0';
}

static bool has_doubtful_mark(const tv_notation *notation) {
    return !notation->decimal && (notation->unsure_point.count || notation->unsure_comma.count);
}

bool tv_notation_wants_more(const tv_notation *notation, const tv_layout *layout) {
    const bool order_open = !notation->order && notation->open_dates &&
                            !notation->day_first.count && !notation->month_first.count;
    return order_open ||
           (has_doubtful_mark(notation) && !evident_decimal(notation, layout->delimiter));
}

/* A stray row may contradict the rest, and is then refused alone. */
static bool contradict(const tv_witness *a, const tv_witness *b) {
    const uint64_t fewer = a->count < b->count ? a->count : b->count;
    return fewer && (a->count == b->count || (fewer > 1 && 20 * fewer > a->count + b->count));
}

static bool refuse_mixture(const char *what, const tv_witness *a, const tv_witness *b,
                           const char *flag, tv_error *error) {
    return TV_FAIL(error, TV_ERR_INVALID,
                   "ambiguous: %s are written in two ways, as \"%s\" on line %" PRIu64
                   " and \"%s\" on line %" PRIu64 "; a spreadsheet may have changed some, so use "
                   "the original download, or give %s to skip the others",
                   what, a->cell.text, a->line, b->cell.text, b->line, flag);
}

static bool settle_order(tv_notation *notation, tv_error *error) {
    const tv_witness *either = &notation->either_first;
    const uint64_t *changes = notation->changes;
    if (notation->last_date.short_year && changes[2] > changes[0] && changes[2] > changes[1])
        return TV_FAIL(error, TV_ERR_INVALID,
                       "ambiguous: the dates have two-digit years, which may come first or last; "
                       "give --date-order ymd, dmy or mdy");
    if (contradict(&notation->day_first, &notation->month_first))
        return refuse_mixture("dates", &notation->day_first, &notation->month_first, "--date-order",
                              error);
    /* A spreadsheet that expects the other order converts, wrongly, only the days up to the 12th.
     */
    const tv_witness *late =
        notation->day_first.count ? &notation->day_first : &notation->month_first;
    if (notation->settled.count > 1 && !notation->settled_late.count && late->count &&
        !either->count)
        return TV_FAIL(
            error, TV_ERR_INVALID,
            "a spreadsheet has converted only some dates, as \"%s\" on line %" PRIu64
            " but not \"%s\", and so has probably swapped their days and months: use the "
            "original download, or give --date-order if they are right",
            notation->settled.cell.text, notation->settled.line, late->cell.text);
    if (notation->month_first.count > notation->day_first.count)
        notation->order = TV_ORDER_MDY;
    else if (notation->day_first.count || notation->last_date.dotted)
        notation->order = TV_ORDER_DMY; /* nobody writes the month first with points */
    else if (either->count)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "ambiguous: every date could have the day or the month first, as \"%s\" on "
                       "line %" PRIu64 "; give --date-order dmy or --date-order mdy",
                       either->cell.text, either->line);
    return true;
}

static bool settle_decimal(tv_notation *notation, char delimiter, tv_error *error) {
    if (contradict(&notation->point, &notation->comma))
        return refuse_mixture("numbers", &notation->point, &notation->comma, "--decimal", error);
    notation->decimal = evident_decimal(notation, delimiter);
    const tv_witness *doubt =
        notation->unsure_point.count ? &notation->unsure_point : &notation->unsure_comma;
    return !has_doubtful_mark(notation) ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "ambiguous: the mark in \"%s\" on line %" PRIu64 " may be the decimal one or "
                   "may group thousands; give --decimal point or --decimal comma",
                   doubt->cell.text, doubt->line);
}

bool tv_notation_settle(tv_notation *notation, const tv_layout *layout, tv_error *error) {
    return (notation->order || settle_order(notation, error)) &&
           (notation->decimal || settle_decimal(notation, layout->delimiter, error));
}

void tv_notation_describe(const tv_notation *notation, char delimiter, tv_context *context) {
    if (delimiter == ';' && notation->unsure_point.count && !notation->point.count &&
        !notation->comma.count && !notation->hint)
        tv_remark(context,
                  "warning: the point in \"%s\" is taken as the decimal mark; if it groups "
                  "thousands, give --decimal comma",
                  notation->unsure_point.cell.text);
    static const char *const orders[] = {"", " (day first)", " (month first)", " (year first)"};
    tv_put_format(&context->layout, "%s", orders[notation->order]);
    tv_put_raw(&context->layout, context->unused.data, context->unused.size);
    tv_put_format(&context->layout, "; decimal %s", notation->decimal == ',' ? "comma" : "point");
}
