#include "proto/table/events_file.h"

#include "proto/base/format.h"
#include "proto/symbol.h"
#include "proto/table/cells.h"
#include "proto/table/event_words.h"
#include "proto/table/held_lines.h"
#include "proto/table/number.h"
#include "proto/text/zone.h"
#include "proto/times.h"

#include <string.h>

enum { HEADER_WITHIN = 50, DAY_S = 86400, UNUSED_LISTED = 5 };
enum { LAST_SHORT_YEAR = 2069 }; /* events lie ahead too */
enum { UNIX_MIN_S = 100000000 }; /* a smaller number is more likely a spreadsheet's day */

/* A larger value beside a report is more likely its earnings a share. */
#define NEWS_SD_LIKELY_MAX 0.25

static const tv_held_limits limits = {"a file of events", TV_EVENT_ROWS_MAX + HEADER_WITHIN, 128};

typedef struct {
    tv_held_lines lines;
    tv_cells cells;
    size_t header, width, column[TV_EVENTS_ROLES];
    char delimiter, decimal;
    bool of_earnings; /* as the name of a column says */

    /* What all the rows show together. */
    bool fits_dmy, fits_mdy, has_clocks;

    size_t rows, zoneless, outsized;
    uint64_t failed_line; /* or 0 */
} table;

static tv_span cell_of(const table *t, tv_events_role role) {
    return tv_cell(&t->cells, t->column[role]);
}

static bool has(const table *t, tv_events_role role) {
    return t->column[role] != TV_NO_COLUMN;
}

static bool split(table *t, size_t line) {
    return tv_cells_split(&t->cells, tv_held_line(&t->lines, line).text, t->delimiter);
}

/* Whether the cells in hand name a date and something else. `rival` is a second column with as
 * good a claim to a role. */
static bool name_columns(table *t, size_t *rival) {
    size_t rank[TV_EVENTS_ROLES], tied[TV_EVENTS_ROLES], known = 0;
    for (size_t role = 0; role < TV_EVENTS_ROLES; role++)
        t->column[role] = rank[role] = tied[role] = TV_NO_COLUMN;
    t->of_earnings = false;
    for (size_t i = 0; i < t->cells.count; i++) {
        const tv_events_heading heading = tv_events_heading_read(t->cells.cell[i]);
        if (heading.role == TV_EVENTS_ROLES || heading.rank > rank[heading.role])
            continue;
        known++;
        t->of_earnings |= heading.says_earnings;
        tied[heading.role] = heading.rank == rank[heading.role] ? i : TV_NO_COLUMN;
        rank[heading.role] = heading.rank;
        t->column[heading.role] = i;
    }
    *rival = TV_NO_COLUMN;
    for (size_t role = 0; role < TV_EVENTS_ROLES; role++)
        *rival = tied[role] < *rival ? tied[role] : *rival;
    return (has(t, TV_EVENTS_DATE) || has(t, TV_EVENTS_TIME)) && (known > 1 || t->of_earnings);
}

static bool find_header(table *t, tv_error *error) {
    for (t->header = 0; t->header < t->lines.count && t->header < HEADER_WITHIN; t->header++) {
        for (const char *delimiter = ",;\t| "; *delimiter; delimiter++) {
            size_t rival;
            t->delimiter = *delimiter;
            if (!split(t, t->header) || !name_columns(t, &rival))
                continue;
            t->width = t->cells.count;
            if (rival != TV_NO_COLUMN)
                return TV_FAIL(error, TV_ERR_INVALID,
                               "\"%s\" and another column mean the same: delete or rename one",
                               tv_span_excerpt(t->cells.cell[rival]).text);
            return has(t, TV_EVENTS_EVENT) || has(t, TV_EVENTS_SPLITS) ||
                   has(t, TV_EVENTS_DIVIDENDS) || t->of_earnings ||
                   TV_FAIL(error, TV_ERR_INVALID,
                           "no column says what each event is: add one named event, with split, "
                           "dividend or a kind of news such as earnings");
        }
    }
    return TV_FAIL(error, TV_ERR_INVALID, "%s: begin it with the line symbol,date,when,event,value",
                   t->lines.count ? "no line names its columns" : "it is empty");
}

/* Splits the line, unless it is empty or repeats the header. */
static bool take_row(table *t, size_t line) {
    return !tv_span_equal(tv_held_line(&t->lines, line).text,
                          tv_held_line(&t->lines, t->header).text) &&
           split(t, line) && tv_cells_filled(&t->cells) > 0;
}

/* The role of the cell that holds this row's date. */
static tv_events_role dating_role(const table *t) {
    return has(t, TV_EVENTS_TIME) && !cell_of(t, TV_EVENTS_DATE).size ? TV_EVENTS_TIME
                                                                      : TV_EVENTS_DATE;
}

static bool read_unix(tv_span cell, int64_t *time_ns) {
    tv_decimal number;
    return cell.size && tv_decimal_scan(cell.at, cell.size, &number) == cell.size &&
           tv_time_from_unix(&number, TV_UNIT_AUTO, time_ns) &&
           *time_ns >= UNIX_MIN_S * TV_NS_PER_S;
}

static void survey_date(table *t) {
    const tv_span cell = cell_of(t, dating_role(t));
    tv_date date;
    int64_t unused, time_ns;
    if (!tv_date_scan(cell, &date)) {
        t->has_clocks |= read_unix(cell, &time_ns) && time_ns % (DAY_S * TV_NS_PER_S);
        return;
    }
    t->has_clocks |= date.has_clock && date.clock.second;
    const bool dmy = tv_date_days(&date, TV_ORDER_DMY, LAST_SHORT_YEAR, &unused);
    const bool mdy = !date.dotted && tv_date_days(&date, TV_ORDER_MDY, LAST_SHORT_YEAR, &unused);
    /* The first row that can be read only one way decides, and any that differs fails. */
    if (!date.order && t->fits_dmy && t->fits_mdy && dmy != mdy) {
        t->fits_dmy = dmy;
        t->fits_mdy = mdy;
    }
}

static void survey(table *t) {
    size_t marks[TV_MARK_COUNT] = {0};
    t->fits_dmy = t->fits_mdy = true;
    for (size_t line = t->header + 1; line < t->lines.count; line++) {
        if (!take_row(t, line))
            continue;
        survey_date(t);
        for (tv_events_role role = TV_EVENTS_VALUE; role <= TV_EVENTS_DIVIDENDS; role++)
            marks[tv_number_mark(cell_of(t, role))]++;
    }
    if (marks[TV_MARK_COMMA] != marks[TV_MARK_POINT])
        t->decimal = marks[TV_MARK_COMMA] > marks[TV_MARK_POINT] ? ',' : '.';
    else if (t->delimiter != ';' && !marks[TV_MARK_UNSURE_COMMA])
        t->decimal = '.';
}

/* A row's date and time of day, as they are written. */
typedef struct {
    int64_t day;
    tv_daytime clock;
    bool has_clock;
} moment;

static bool read_date(const table *t, tv_span cell, moment *at, tv_error *error) {
    if (!cell.size)
        return TV_FAIL(error, TV_ERR_INVALID, "it has no date: give it one, or delete the line");
    tv_date date;
    int64_t time_ns, other;
    const bool is_spelled = tv_date_scan(cell, &date);
    if (!is_spelled && read_unix(cell, &time_ns)) {
        const int64_t unix_s = time_ns / TV_NS_PER_S;
        *at = (moment){
            unix_s / DAY_S,
            {(int32_t)(unix_s % DAY_S), (uint32_t)(time_ns % TV_NS_PER_S), 0, TV_ZONE_OFFSET},
            true};
    } else if (!is_spelled || date.lone_pair ||
               !tv_date_days(&date, t->fits_dmy ? TV_ORDER_DMY : TV_ORDER_MDY, LAST_SHORT_YEAR,
                             &at->day)) {
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" is not a date: write it as 2024-04-24, or as 2024-04-24T20:05:00Z",
                       tv_span_excerpt(cell).text);
    } else if (t->fits_dmy && t->fits_mdy &&
               tv_date_days(&date, TV_ORDER_MDY, LAST_SHORT_YEAR, &other) && other != at->day) {
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" could begin with the day or the month: write dates as 2024-04-24",
                       tv_span_excerpt(cell).text);
    } else {
        at->clock = date.clock;
        at->has_clock = date.has_clock;
    }
    /* Programs write a date as its midnight. Among other instants, that of UTC is one too. */
    if (!at->clock.second &&
        !(t->has_clocks && at->clock.zone == TV_ZONE_OFFSET && !at->clock.offset_s))
        at->has_clock = false;
    return true;
}

/* A cell beside the date: a word such as amc, or a time of day. */
static bool read_part_of_day(tv_span cell, moment *at, tv_event_when *when, tv_error *error) {
    tv_event_when said;
    tv_daytime clock;
    if (tv_event_when_read(cell, &said)) {
        *when = said ? said : *when;
    } else if (!tv_span_is_digits(cell) && tv_daytime_read(cell, 0, &clock)) {
        at->clock = clock;
        at->has_clock = true;
    } else {
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" is no time of day: write before, after, a time such as 14:00-05:00, "
                       "or nothing",
                       tv_span_excerpt(cell).text);
    }
    return true;
}

static bool find_offset(table *t, moment *at, tv_error *error) {
    const tv_span name = cell_of(t, TV_EVENTS_ZONE);
    if (!name.size) {
        t->zoneless++;
        return at->clock.zone == TV_ZONE_NONE ||
               TV_FAIL(error, TV_ERR_INVALID,
                       "the zone of its time gives no one offset: write one such as -05:00, or add "
                       "a column timezone with names such as America/New_York");
    }
    const tv_zone *zone = tv_zone_find(tv_span_excerpt(name).text, error);
    const int64_t local_s = at->day * DAY_S + at->clock.second;
    at->clock.offset_s = tv_zone_offset_s(zone, local_s - tv_zone_offset_s(zone, local_s));
    return zone != NULL;
}

static bool read_time(table *t, tv_event_row *row, tv_error *error) {
    const tv_events_role dating = dating_role(t);
    moment at = {0};
    if (!read_date(t, cell_of(t, dating), &at, error))
        return false;
    for (tv_events_role role = dating + 1; role <= TV_EVENTS_WHEN; role++)
        if (!read_part_of_day(cell_of(t, role), &at, &row->when, error))
            return false;
    /* Before or after says more than a time whose zone is unknown, or than midnight. */
    const bool is_zoned = at.clock.zone == TV_ZONE_OFFSET || cell_of(t, TV_EVENTS_ZONE).size;
    if (!at.has_clock || (row->when && (!is_zoned || !at.clock.second)))
        at.clock = (tv_daytime){0};
    else if (at.clock.zone == TV_ZONE_OFFSET || find_offset(t, &at, error))
        row->when = TV_WHEN_EXACT;
    else
        return false;
    return tv_time_from_parts(at.day * DAY_S + at.clock.second - at.clock.offset_s,
                              at.clock.fraction_ns, &row->time_ns) ||
           TV_FAIL(error, TV_ERR_INVALID, "its date is outside the years 1678 to 2261");
}

static bool add_row(table *t, tv_events *events, tv_span symbol, const tv_event_row *row,
                    tv_error *error) {
    const char *fault = symbol.size ? tv_symbol_fault(symbol.at, symbol.size) : NULL;
    if (fault)
        return TV_FAIL(error, TV_ERR_INVALID, "%s", fault);
    char pattern[TV_SYMBOL_MAX + 1];
    *(char *)mempcpy(pattern, symbol.at, symbol.size) = '\0';
    t->rows++;
    return tv_events_add(events, symbol.size ? pattern : NULL, row, error);
}

static bool add_event(table *t, tv_events *events, tv_event_row row, tv_span event, tv_span value,
                      tv_error *error) {
    if (!tv_event_read(event, value, t->decimal, &row, error))
        return false;
    const tv_span symbol = cell_of(t, TV_EVENTS_SYMBOL);
    t->outsized += row.type == TV_NEWS && row.value > NEWS_SD_LIKELY_MAX;
    if (!symbol.size && has(t, TV_EVENTS_SYMBOL) &&
        (row.type != TV_NEWS || tv_event_is_report(row.name)))
        return TV_FAIL(error, TV_ERR_INVALID, "it names no symbol: write one, or * for all");
    return add_row(t, events, symbol, &row, error);
}

/* In a column of their own, no split or dividend is written as 0, and no split also as 1. */
static bool is_none(tv_span cell, tv_events_role role) {
    tv_number number;
    return tv_is_missing(cell) ||
           (tv_number_read(cell, tv_number_mark(cell) == TV_MARK_COMMA ? ',' : '.', &number) &&
            (number.value == 0 || (number.value == 1 && role == TV_EVENTS_SPLITS)));
}

static bool read_row(table *t, tv_events *events, tv_error *error) {
    if (tv_cells_filled(&t->cells) > t->width)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "it has more cells than the header: put quotes around a cell that holds "
                       "the separator");
    tv_event_row row = {0};
    if (!read_time(t, &row, error))
        return false;
    tv_span value = cell_of(t, TV_EVENTS_VALUE);
    if (has(t, TV_EVENTS_EVENT) || t->of_earnings) {
        for (tv_events_role role = TV_EVENTS_SPLITS; role <= TV_EVENTS_DIVIDENDS; role++)
            if (tv_is_missing(value) && has(t, TV_EVENTS_EVENT) && !is_none(cell_of(t, role), role))
                value = cell_of(t, role);
        return add_event(t, events, row,
                         has(t, TV_EVENTS_EVENT) ? cell_of(t, TV_EVENTS_EVENT)
                                                 : tv_span_of("earnings"),
                         value, error);
    }
    for (tv_events_role role = TV_EVENTS_SPLITS; role <= TV_EVENTS_DIVIDENDS; role++)
        if (!is_none(cell_of(t, role), role) &&
            !add_event(t, events, row, tv_span_of(role == TV_EVENTS_SPLITS ? "split" : "dividend"),
                       cell_of(t, role), error))
            return false;
    return true;
}

/* The line that tv_event_line gives a user to paste is good under any header and separator. */
static bool is_pasted_move(table *t, size_t line, tv_event_row *row) {
    const tv_span text = tv_held_line(&t->lines, line).text;
    tv_date date;
    int64_t day;
    *row = (tv_event_row){.type = TV_REAL_MOVE};
    return memmem(text.at, text.size, ",move", strlen(",move")) &&
           tv_cells_split(&t->cells, text, ',') && tv_cells_filled(&t->cells) == 3 &&
           tv_span_equal(t->cells.cell[2], tv_span_of("move")) &&
           !tv_symbol_fault(t->cells.cell[0].at, t->cells.cell[0].size) &&
           tv_date_scan(t->cells.cell[1], &date) && date.order == TV_ORDER_YMD && !date.has_clock &&
           tv_date_days(&date, TV_ORDER_YMD, LAST_SHORT_YEAR, &day) &&
           tv_time_from_parts(day * DAY_S, 0, &row->time_ns);
}

static bool read_line(table *t, size_t line, tv_events *events, tv_error *error) {
    tv_event_row move;
    if (is_pasted_move(t, line, &move))
        return add_row(t, events, t->cells.cell[0], &move, error);
    return !take_row(t, line) || read_row(t, events, error);
}

static bool read_rows(table *t, tv_events *events, tv_error *error) {
    survey(t);
    for (size_t line = t->header + 1; line < t->lines.count; line++) {
        if (!read_line(t, line, events, error)) {
            t->failed_line = tv_held_line(&t->lines, line).number;
            return false;
        }
    }
    return !t->cells.failed || TV_FAIL_MEMORY(error);
}

static void name_unused_columns(table *t, const char *name, tv_bytes *out) {
    size_t unused = 0;
    split(t, t->header);
    for (size_t i = 0; i < t->cells.count && unused <= UNUSED_LISTED; i++) {
        bool used = !t->cells.cell[i].size;
        for (size_t role = 0; role < TV_EVENTS_ROLES; role++)
            used |= t->column[role] == i;
        if (used)
            continue;
        if (!unused)
            tv_put_format(out, "%s: columns not used:", name);
        if (unused++ < UNUSED_LISTED)
            tv_put_format(out, " \"%s\"", tv_span_excerpt(t->cells.cell[i]).text);
        else
            tv_put_format(out, " and more");
    }
    if (unused && !has(t, TV_EVENTS_SYMBOL))
        tv_put_format(out, "; none is named symbol, so each event is for every symbol");
    if (unused)
        tv_put_u8(out, '\0');
}

static void remark(table *t, const char *name, tv_bytes *out) {
    name_unused_columns(t, name, out);
    if (!t->rows)
        tv_put_format(out, "%s: it has no events%c", name, '\0');
    if (t->zoneless)
        tv_put_format(out,
                      "%s: %zu time(s) carry no zone, and are taken as UTC; if they are local, add "
                      "a column timezone with names such as America/New_York%c",
                      name, t->zoneless, '\0');
    if (t->outsized)
        tv_put_format(out,
                      "%s: %zu value(s) of news are taken as a move of over %g%%; if they are "
                      "something else, such as earnings a share, leave them empty%c",
                      name, t->outsized, 100 * NEWS_SD_LIKELY_MAX, '\0');
    if (t->lines.encoding)
        tv_put_format(out, "%s: read as %s%c", name, t->lines.encoding, '\0');
}

/* Frees the table. `loaded` is whether its lines could be read. */
static bool understand(table *t, bool loaded, tv_events *events, const char *name,
                       tv_bytes *remarks, tv_error *error) {
    const bool ok = loaded && find_header(t, error) && read_rows(t, events, error);
    if (ok && remarks)
        remark(t, name, remarks);
    if (!ok && t->failed_line)
        tv_error_set(error, error->code, "%s, line %ju: %s", name, (uintmax_t)t->failed_line,
                     error->message);
    else if (!ok)
        tv_error_set(error, error->code, "%s: %s", name, error->message);
    tv_held_lines_free(&t->lines);
    tv_cells_free(&t->cells);
    return ok;
}

bool tv_events_read_file(tv_events *events, const char *path, bool regular_only, tv_bytes *remarks,
                         tv_error *error) {
    table t = {0};
    const bool loaded = tv_held_lines_load(&t.lines, path, regular_only, limits, error);
    return understand(&t, loaded, events, path, remarks, error);
}

bool tv_events_read_bytes(tv_events *events, const void *data, size_t size, const char *name,
                          tv_bytes *remarks, tv_error *error) {
    table t = {0};
    const tv_spool bytes = {.tail = {.data = (uint8_t *)data, .size = size}}; /* only read */
    const tv_input input = tv_input_of_spool(&bytes);
    const bool loaded = tv_held_lines_read(&t.lines, &input, limits, error);
    return understand(&t, loaded, events, name, remarks, error);
}

const tv_events *tv_events_load(const char *const *paths, size_t count, bool regular_only,
                                tv_bytes *remarks, tv_error *error) {
    tv_events *events = tv_events_create();
    bool ok = events || TV_FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < count; i++)
        ok = tv_events_read_file(events, paths[i], regular_only, remarks, error);
    if (ok && tv_events_seal(events, error))
        return events;
    tv_events_release(events);
    return NULL;
}
