#include "proto/table/sessions_file.h"

#include "proto/table/cells.h"
#include "proto/table/held_lines.h"
#include "proto/table/number.h"
#include "proto/tick.h"
#include "proto/times.h"

#include <stdlib.h>

enum { HEADER_WITHIN = 50, DAY_S = 86400, NAME_SIZE = 32 };
enum { LAST_SHORT_YEAR = 2069 };              /* sessions lie ahead too */
enum { SESSION_MAX_S = DAY_S + 3600 };        /* a day on which the clocks go back */
enum { FROM_DATE_MAX_S = DAY_S + 14 * 3600 }; /* the evening before, in the furthest zone */
typedef enum { DATE, OPEN, CLOSE, BREAK_START, BREAK_END, ROLES } role;

static const tv_held_limits limits = {"a table of sessions", TV_SESSIONS_MAX + HEADER_WITHIN,
                                      TV_MARKET_BYTES_MAX >> 20};

typedef struct {
    tv_session session;
    uint64_t line;
} row;

typedef struct {
    tv_held_lines lines;
    tv_cells cells;
    size_t header, width, column[ROLES];
    char delimiter;
    tv_date_order order;  /* of the first date that can be read only one way */
    tv_bytes rows;        /* of row */
    uint64_t failed_line; /* or 0 */
} table;

static bool split(table *t, size_t line) {
    return tv_cells_split(&t->cells, tv_held_line(&t->lines, line).text, t->delimiter);
}

/* In lower case, and with only its letters. */
static void fold_name(tv_span cell, char name[NAME_SIZE]) {
    tv_span_fold(cell, name, NAME_SIZE);
    char *end = name;
    for (const char *at = name; *at; at++)
        if (*at >= 'a' && *at <= 'z')
            *end++ = *at;
    *end = '\0';
}

/* Whether the cells in hand name an open and a close. `twice` is a column that repeats a role. */
static bool name_columns(table *t, size_t *twice) {
    static const char *const names[ROLES] = {"date day session sessiondate tradingday tradedate",
                                             "open marketopen opentime opens openutc",
                                             "close marketclose closetime closes closeutc",
                                             "breakstart lunchstart", "breakend lunchend"};
    *twice = TV_NO_COLUMN;
    for (role r = 0; r < ROLES; r++)
        t->column[r] = TV_NO_COLUMN;
    for (size_t i = 0; i < t->cells.count; i++) {
        char name[NAME_SIZE];
        fold_name(t->cells.cell[i], name);
        for (role r = 0; r < ROLES && *name; r++) {
            if (!tv_word_in(name, names[r]))
                continue;
            if (t->column[r] == TV_NO_COLUMN)
                t->column[r] = i;
            else
                *twice = i;
        }
    }
    return t->column[OPEN] != TV_NO_COLUMN && t->column[CLOSE] != TV_NO_COLUMN;
}

static bool find_header(table *t, size_t *twice) {
    for (t->header = 0; t->header < t->lines.count && t->header < HEADER_WITHIN; t->header++)
        for (const char *delimiter = ",;\t| "; *delimiter; delimiter++) {
            t->delimiter = *delimiter;
            if (split(t, t->header) && name_columns(t, twice)) {
                t->width = t->cells.count;
                return true;
            }
        }
    return false;
}

/* Splits the line, unless it is empty or repeats the header. */
static bool take_row(table *t, size_t line) {
    const tv_span header = tv_held_line(&t->lines, t->header).text;
    return !tv_span_equal(tv_held_line(&t->lines, line).text, header) && split(t, line) &&
           tv_cells_filled(&t->cells) > 0;
}

/* pandas leaves the column of dates unnamed. */
static void find_unnamed_dates(table *t) {
    size_t line = t->header + 1;
    while (line < t->lines.count && !take_row(t, line))
        line++;
    for (size_t i = 0; i < t->column[OPEN] && t->column[DATE] == TV_NO_COLUMN; i++) {
        tv_date date;
        if (tv_date_scan(tv_cell(&t->cells, i), &date) && !date.clock.second &&
            i != t->column[CLOSE] && i != t->column[BREAK_START] && i != t->column[BREAK_END])
            t->column[DATE] = i;
    }
}

static void find_date_order(table *t) {
    for (size_t line = t->header + 1; line < t->lines.count && !t->order; line++)
        for (role r = take_row(t, line) ? DATE : ROLES; r <= OPEN && !t->order; r++) {
            tv_date date;
            int64_t day;
            if (!tv_date_scan(tv_cell(&t->cells, t->column[r]), &date) || date.order)
                continue;
            const bool dmy = tv_date_days(&date, TV_ORDER_DMY, LAST_SHORT_YEAR, &day);
            if (dmy != (!date.dotted && tv_date_days(&date, TV_ORDER_MDY, LAST_SHORT_YEAR, &day)))
                t->order = dmy ? TV_ORDER_DMY : TV_ORDER_MDY;
        }
}

/* A cell's instant, and the offset that it was written with. */
typedef struct {
    int64_t utc_s;
    int32_t offset_s;
} instant;

static int64_t day_of(instant at) {
    const int64_t local_s = at.utc_s + at.offset_s;
    return local_s / DAY_S - (local_s % DAY_S < 0);
}

static bool read_instant(const table *t, role r, instant *at, tv_error *error) {
    const tv_span cell = tv_cell(&t->cells, t->column[r]);
    tv_date date;
    tv_decimal number;
    int64_t day, time_ns;
    const bool is_spelled = tv_date_scan(cell, &date) && !date.lone_pair;
    /* Some Unix times also spell a date and an hour, as 2001010100 does. */
    if (cell.size && (r != DATE || !is_spelled) && cell.size <= sizeof "1234567890123456789" &&
        tv_decimal_scan(cell.at, cell.size, &number) == cell.size &&
        tv_time_from_unix(&number, TV_UNIT_AUTO, &time_ns) &&
        llabs(time_ns / TV_NS_PER_S) > DAY_S) {
        *at = (instant){time_ns / TV_NS_PER_S, 0};
        return true;
    }
    if (is_spelled && (r == DATE || date.has_clock) && date.clock.zone != TV_ZONE_VAGUE) {
        if (tv_date_days(&date, t->order, LAST_SHORT_YEAR, &day)) {
            *at = (instant){day * DAY_S + date.clock.second - date.clock.offset_s,
                            date.clock.offset_s};
            return true;
        }
        if (!t->order && !date.order && tv_date_days(&date, TV_ORDER_DMY, LAST_SHORT_YEAR, &day))
            return TV_FAIL(error, TV_ERR_INVALID,
                           "\"%s\" could begin with the day or the month: write dates as "
                           "2024-04-24",
                           tv_span_excerpt(cell).text);
    }
    return TV_FAIL(error, TV_ERR_INVALID, "\"%s\" is not a %s", tv_span_excerpt(cell).text,
                   r == DATE ? "date: write it as 2024-04-24"
                             : "date with a time: write Unix seconds, or 2024-04-24 09:30-04:00");
}

static bool is_given(const table *t, role r) {
    const tv_span cell = tv_cell(&t->cells, t->column[r]);
    return !tv_is_missing(cell) && !tv_span_equal(cell, tv_span_of("NaT"));
}

static bool check_session(const tv_session *s, tv_error *error) {
    if (s->close_s <= s->open_s || s->close_s - s->open_s > SESSION_MAX_S)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "a session must close after it opens, and within 25 hours");
    if (s->open_s < s->day * DAY_S - FROM_DATE_MAX_S ||
        s->close_s > (s->day + 1) * DAY_S + FROM_DATE_MAX_S)
        return TV_FAIL(error, TV_ERR_INVALID, "its times are not on its date, or next to it");
    return (s->break_start_s <= s->break_end_s && s->break_start_s >= s->open_s &&
            s->break_end_s <= s->close_s && tv_session_open_s(s) > 0) ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "its break must start before it ends, and lie inside the session");
}

static bool read_session(const table *t, tv_session *s, tv_error *error) {
    if (tv_cells_filled(&t->cells) > t->width)
        return TV_FAIL(error, TV_ERR_INVALID, "it has more cells than the header");
    const bool has_break = is_given(t, BREAK_START), has_date = t->column[DATE] != TV_NO_COLUMN;
    if (has_break != is_given(t, BREAK_END))
        return TV_FAIL(error, TV_ERR_INVALID, "give both the start and the end of its break");
    instant at[ROLES] = {0};
    for (role r = has_date ? DATE : OPEN; r <= (has_break ? BREAK_END : CLOSE); r++)
        if (!read_instant(t, r, &at[r], error))
            return false;
    const instant last = {at[CLOSE].utc_s - 1, at[CLOSE].offset_s};
    *s = (tv_session){.day = day_of(has_date ? at[DATE] : last),
                      .open_s = at[OPEN].utc_s,
                      .close_s = at[CLOSE].utc_s,
                      .break_start_s = at[has_break ? BREAK_START : CLOSE].utc_s,
                      .break_end_s = at[has_break ? BREAK_END : CLOSE].utc_s};
    /* pandas_market_calendars keeps the break of a half day, at or past its close. */
    if (s->break_start_s <= s->break_end_s && s->break_end_s >= s->close_s &&
        s->break_end_s < s->open_s + DAY_S) {
        s->close_s = s->break_start_s < s->close_s ? s->break_start_s : s->close_s;
        s->break_start_s = s->break_end_s = s->close_s;
    }
    return check_session(s, error);
}

static int by_date(const void *a, const void *b) {
    const row *x = a, *y = b;
    if (x->session.day != y->session.day)
        return x->session.day < y->session.day ? -1 : 1;
    return (x->line > y->line) - (x->line < y->line);
}

static bool put_in_order(table *t, tv_bytes *sessions, tv_error *error) {
    row *rows = (row *)t->rows.data;
    const size_t count = t->rows.size / sizeof *rows;
    if (count == 0)
        return TV_FAIL(error, TV_ERR_INVALID, "it has no sessions");
    qsort(rows, count, sizeof *rows, by_date);
    for (size_t i = 0; i < count; i++) {
        const tv_session *one = &rows[i].session, *last = i ? &rows[i - 1].session : NULL;
        if (last && last->day == one->day && tv_session_same_times(last, one))
            continue;
        if (last && (last->day == one->day || one->open_s < last->close_s)) {
            t->failed_line = rows[i].line;
            return TV_FAIL(error, TV_ERR_INVALID, "it %s line %ju: %s",
                           last->day == one->day ? "has the date of" : "opens before the close on",
                           (uintmax_t)rows[i - 1].line,
                           "give one row a date, with any pause in break_start and break_end");
        }
        tv_put_raw(sessions, one, sizeof *one);
    }
    return !sessions->failed || TV_FAIL_MEMORY(error);
}

static bool read_table(table *t, tv_bytes *sessions, tv_error *error) {
    find_unnamed_dates(t);
    find_date_order(t);
    for (size_t line = t->header + 1; line < t->lines.count; line++) {
        if (!take_row(t, line))
            continue;
        row one = {.line = tv_held_line(&t->lines, line).number};
        if (!read_session(t, &one.session, error)) {
            t->failed_line = one.line;
            return false;
        }
        tv_put_raw(&t->rows, &one, sizeof one);
    }
    return (!t->cells.failed && !t->rows.failed) ? put_in_order(t, sessions, error)
                                                 : TV_FAIL_MEMORY(error);
}

static bool is_description(table *t) {
    for (size_t line = 0; line < t->lines.count && line < HEADER_WITHIN; line++) {
        char start[NAME_SIZE];
        tv_span_fold(tv_span_trim(tv_held_line(&t->lines, line).text), start, sizeof start);
        start[strcspn(start, " \t=")] = '\0';
        if (*start && tv_word_in(start, "zone timezone years hours holiday"))
            return true;
    }
    return false;
}

static bool join_lines(const tv_held_lines *lines, tv_bytes *text, tv_error *error) {
    uint64_t number = 1;
    for (size_t i = 0; i < lines->count; i++) {
        const tv_line line = tv_held_line(lines, i);
        for (; number < line.number; number++)
            tv_put_u8(text, '\n');
        tv_put_raw(text, line.text.at, line.text.size);
        for (size_t j = 0; j < line.text.size; j++)
            number += line.text.at[j] == '\n';
    }
    return !text->failed || TV_FAIL_MEMORY(error);
}

static bool understand(table *t, tv_market_file *file, tv_error *error) {
    size_t twice;
    const bool has_header = find_header(t, &twice);
    /* A comment or a title may speak of the open and the close. */
    if ((!has_header || t->delimiter == ' ' ||
         *tv_held_line(&t->lines, t->header).text.at == '#') &&
        is_description(t))
        return join_lines(&t->lines, &file->description, error);
    if (!has_header)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "%s: begin a table with the line date,open,close, or a description with "
                       "one like zone Asia/Tokyo",
                       t->lines.count ? "no line names its columns" : "it is empty");
    if (twice != TV_NO_COLUMN)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" and another column mean the same: delete or rename one",
                       tv_span_excerpt(t->cells.cell[twice]).text);
    return read_table(t, &file->sessions, error);
}

bool tv_sessions_read(tv_market_file *file, const void *data, size_t size, tv_error *error) {
    table t = {0};
    const tv_spool bytes = {.tail = {.data = (uint8_t *)data, .size = size}}; /* only read */
    const tv_input input = tv_input_of_spool(&bytes);
    const bool ok =
        tv_held_lines_read(&t.lines, &input, limits, error) && understand(&t, file, error);
    if (!ok && t.failed_line)
        tv_error_set(error, error->code, "line %ju: %s", (uintmax_t)t.failed_line, error->message);
    tv_held_lines_free(&t.lines);
    tv_cells_free(&t.cells);
    tv_bytes_free(&t.rows);
    return ok;
}
