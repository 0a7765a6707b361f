#include "proto/table/positions/file.h"

#include "proto/json_load.h"
#include "proto/table/held_lines.h"
#include "proto/table/number.h"
#include "proto/table/positions/kinds.h"
#include "proto/table/positions/lots.h"
#include "proto/table/positions/rows.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Room for each symbol in a few accounts, with a broker's many columns. */
static const tv_held_limits limits = {"a file of positions", 20000, 8};
enum { JSON_DEPTH = 4, HEADER_CELLS_MIN = 3, LAST_YEAR = 2099 };

/* A header that names a symbol and a size, and the lines under it. */
typedef struct {
    size_t header, first_row, end, width;
    tv_holding_columns columns;
} section;

typedef struct {
    tv_held_lines lines;
    char delimiter;
    tv_cells cells;
    tv_bytes sections;
    size_t count; /* of those */
    size_t held, passed_over;
    uint64_t failed_line; /* or 0 */
} table;

static section *section_at(const table *t, size_t index) {
    return (section *)t->sections.data + index;
}

static bool split(table *t, size_t line) {
    return tv_cells_split(&t->cells, tv_held_line(&t->lines, line).text, t->delimiter);
}

static uint64_t number_of(const table *t, size_t line) {
    return tv_held_line(&t->lines, line).number;
}

/* Whether the cells in hand could be the header of any table. */
static bool are_all_words(const tv_cells *cells) {
    size_t words = 0;
    for (size_t i = 0; i < cells->count; i++) {
        if (cells->cell[i].size && (tv_is_missing(cells->cell[i]) ||
                                    tv_number_mark(cells->cell[i]) != TV_MARK_NOT_A_NUMBER))
            return false;
        words += cells->cell[i].size > 0;
    }
    return words >= HEADER_CELLS_MIN;
}

/* A table ends at the next header that stands after a blank line. Where each of its lines begins
 * with the table's name, as its header does, it ends at another name or header. */
static void find_end(table *t, section *s) {
    split(t, s->header);
    const tv_excerpt tag = tv_span_excerpt(tv_cell(&t->cells, 0));
    const tv_excerpt second = tv_span_excerpt(tv_cell(&t->cells, 1));
    bool tagged = false, after_blank = false;
    for (size_t line = s->first_row; line < s->end && split(t, line); line++) {
        const bool has_tag =
            *tag.text && strcmp(tv_span_excerpt(tv_cell(&t->cells, 0)).text, tag.text) == 0;
        tagged |= has_tag && line == s->first_row;
        after_blank |= number_of(t, line) > number_of(t, line - 1) + 1;
        if (tagged
                ? !has_tag || strcmp(tv_span_excerpt(tv_cell(&t->cells, 1)).text, second.text) == 0
                : after_blank && line > s->first_row && are_all_words(&t->cells))
            s->end = line;
        after_blank = tv_cells_filled(&t->cells) <= (after_blank ? 1 : 0);
    }
}

static bool find_sections(table *t) {
    for (const char *delimiter = ",;\t| "; *delimiter && t->count == 0; delimiter++) {
        t->delimiter = *delimiter;
        for (size_t line = 0; line < t->lines.count; line++) {
            section found = {line, line + 1, t->lines.count, .width = 0};
            if (!split(t, line) || !tv_holding_columns_find(&found.columns, &t->cells))
                continue;
            found.width = t->cells.count;
            if (t->count)
                section_at(t, t->count - 1)->end = line;
            tv_put_raw(&t->sections, &found, sizeof found);
            t->count = t->sections.size / sizeof found;
        }
    }
    for (size_t i = 0; i < t->count; i++)
        find_end(t, section_at(t, i));
    return t->count > 0;
}

/* With no header, only a symbol and one number leave no doubt which is which. The comma is tried
 * last, since it may be in the number. */
static bool assume_header(table *t) {
    for (const char *delimiter = ";\t|, "; *delimiter; delimiter++) {
        section whole = {.end = t->lines.count, .width = 2};
        t->delimiter = *delimiter;
        if (split(t, 0) && tv_cells_filled(&t->cells) == 2 &&
            tv_number_mark(t->cells.cell[1]) != TV_MARK_NOT_A_NUMBER &&
            tv_cells_split(&t->cells, tv_span_of("symbol,value"), ',') &&
            tv_holding_columns_find(&whole.columns, &t->cells)) {
            tv_put_raw(&t->sections, &whole, sizeof whole);
            return (t->count = t->sections.size / sizeof whole) > 0;
        }
    }
    return false;
}

static bool has(const section *s, tv_holding_role role) {
    return s->columns.of[role] != TV_NO_COLUMN;
}

/* Positions are told from transactions by their columns, and the fuller table from a summary. */
static int merit(const section *s) {
    return 8 * (s->first_row < s->end) + 4 * !has(s, TV_HOLDS_TRADE) + 2 * has(s, TV_HOLDS_VALUE) +
           has(s, TV_HOLDS_QUANTITY);
}

static bool check_columns(table *t, const section *s, tv_positions_file *file, tv_error *error) {
    const size_t *of = s->columns.of;
    const bool in_money = has(s, TV_HOLDS_VALUE);
    const size_t size = of[in_money ? TV_HOLDS_VALUE : TV_HOLDS_QUANTITY];
    split(t, s->header);
    if (size == TV_NO_COLUMN)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" could be money or units: rename that column to value or quantity",
                       tv_span_excerpt(tv_cell(&t->cells, of[TV_HOLDS_EITHER])).text);
    const tv_excerpt name = tv_span_excerpt(tv_cell(&t->cells, size));
    if (s->columns.rival)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" and another column both give the size: delete or rename one",
                       name.text);
    if (!*file->remark)
        snprintf(file->remark, sizeof file->remark, "symbol from \"%s\", %s from \"%s\"",
                 tv_span_excerpt(tv_cell(&t->cells, of[TV_HOLDS_SYMBOL])).text,
                 in_money ? "value in money" : "quantity", name.text);
    return true;
}

/* The sizes say which mark is decimal, or failing that any other number does. A file that commas
 * divide has a decimal point unless it shows otherwise. */
static bool find_decimal(table *t, const section *s, tv_holding_rows *rows, tv_error *error) {
    size_t sizes[TV_MARK_COUNT] = {0}, others[TV_MARK_COUNT] = {0};
    const size_t *of = rows->columns.of;
    tv_excerpt unsure = {""};
    for (size_t line = s->first_row; line < s->end && split(t, line); line++)
        for (size_t column = 0; column < t->cells.count; column++) {
            const tv_decimal_mark mark = tv_number_mark(t->cells.cell[column]);
            const bool is_size = column == of[TV_HOLDS_VALUE] || column == of[TV_HOLDS_QUANTITY];
            (is_size ? sizes : others)[mark] += column != of[TV_HOLDS_SYMBOL];
            if (is_size && mark >= TV_MARK_UNSURE_POINT && !*unsure.text)
                unsure = tv_span_excerpt(t->cells.cell[column]);
        }
    const size_t *votes = sizes[TV_MARK_POINT] || sizes[TV_MARK_COMMA] ? sizes : others;
    rows->decimal = votes[TV_MARK_COMMA] > votes[TV_MARK_POINT] ? ',' : '.';
    return votes[TV_MARK_COMMA] != votes[TV_MARK_POINT] || !*unsure.text || t->delimiter == ',' ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "the mark in \"%s\" could be decimal or could group thousands: write the sizes "
                   "without grouping, or with two or four decimals",
                   unsure.text);
}

static void note_date_order(tv_span cell, tv_date_order *order) {
    tv_date date;
    int64_t day;
    if (*order || !tv_date_scan(cell, &date) || date.order)
        return;
    const bool dmy = tv_date_days(&date, TV_ORDER_DMY, LAST_YEAR, &day);
    if (dmy != tv_date_days(&date, TV_ORDER_MDY, LAST_YEAR, &day))
        *order = dmy ? TV_ORDER_DMY : TV_ORDER_MDY;
}

/* A column of currencies may have no name, when it stands beside the values that it is for. */
static void find_unnamed_currency(table *t, const section *s, tv_holding_columns *columns) {
    for (size_t column = 0; column < s->width && !has(s, TV_HOLDS_CURRENCY); column++)
        if (split(t, s->header) && tv_cell(&t->cells, column).size == 0 && s->first_row < s->end &&
            split(t, s->first_row) && tv_is_currency_code(tv_cell(&t->cells, column)))
            columns->of[TV_HOLDS_CURRENCY] = column;
}

/* What only all the rows together show. */
static void survey(table *t, const section *s, tv_holding_rows *rows) {
    find_unnamed_currency(t, s, &rows->columns);
    for (size_t line = s->first_row; line < s->end && split(t, line); line++) {
        note_date_order(tv_cell(&t->cells, s->columns.of[TV_HOLDS_EXPIRY]), &rows->order);
        for (size_t i = 0; i < s->columns.type_count; i++)
            rows->has_accounts |=
                tv_type_cell_says(tv_cell(&t->cells, s->columns.types[i])) == TV_SAYS_ACCOUNT;
        for (size_t column = 0; column < t->cells.count; column++)
            if (t->cells.cell[column].size == strlen("summary") &&
                tv_has_word(t->cells.cell[column], "summary"))
                rows->level = column;
    }
}

static bool read_rows(table *t, const section *s, tv_holding_rows *rows, tv_lot_row *lots,
                      tv_positions *positions, tv_error *error) {
    for (size_t line = s->first_row; line < s->end && rows->level == TV_NO_COLUMN && split(t, line);
         line++)
        lots[line - s->first_row] = tv_lot_row_of(rows, &t->cells);
    tv_lots_find(lots, s->end - s->first_row);
    for (size_t line = s->first_row; line < s->end; line++) {
        if (!split(t, line))
            return TV_FAIL_MEMORY(error);
        rows->at_lot = lots[line - s->first_row].is_lot;
        rows->at_possible_sum = lots[line - s->first_row].may_be_sum;
        if (tv_cells_filled(&t->cells) > 0 &&
            !tv_holding_row(rows, &t->cells, number_of(t, line), positions, error)) {
            t->failed_line = number_of(t, line);
            return false;
        }
    }
    return true;
}

static bool read_section(table *t, const section *s, tv_positions_file *file, tv_error *error) {
    tv_holding_rows rows = {.columns = s->columns, .width = s->width, .level = TV_NO_COLUMN};
    if ((s->first_row > 0 && !check_columns(t, s, file, error)) ||
        !find_decimal(t, s, &rows, error))
        return false;
    survey(t, s, &rows);
    tv_lot_row *lots = calloc(s->end - s->first_row + 1, sizeof *lots);
    const bool ok =
        lots ? read_rows(t, s, &rows, lots, &file->positions, error) : TV_FAIL_MEMORY(error);
    free(lots);
    t->held += rows.held;
    t->passed_over += rows.passed_over;
    return ok;
}

static bool repeats_a_symbol(table *t, const section *s, const tv_positions *positions) {
    if (has(s, TV_HOLDS_STRIKE) || has(s, TV_HOLDS_DELTA))
        return false;
    for (size_t line = s->first_row; line < s->end && split(t, line); line++) {
        const tv_span symbol = tv_cell(&t->cells, s->columns.of[TV_HOLDS_SYMBOL]);
        for (const tv_position *p = positions->items; p && p < positions->items + positions->count;
             p++)
            if (p->type != TV_CASH &&
                tv_span_equal(symbol, tv_span_of(*p->name ? p->name : p->symbol)))
                return true;
    }
    return false;
}

static bool leave_out_lines(table *t, size_t first, size_t end, const char *what,
                            tv_positions *positions, tv_error *error) {
    if (first >= end)
        return true;
    char why[80];
    snprintf(why, sizeof why, "%s, to line %ju", what, (uintmax_t)number_of(t, end - 1));
    return tv_positions_leave_out(positions,
                                  tv_span_excerpt(tv_held_line(&t->lines, first).text).text,
                                  number_of(t, first), why) ||
           TV_FAIL_MEMORY(error);
}

static bool same_header(const table *t, const section *a, const section *b) {
    return a == b || tv_span_equal(tv_held_line(&t->lines, a->header).text,
                                   tv_held_line(&t->lines, b->header).text);
}

/* The best table counts, with each that repeats its header, as for another account. Any other table
 * of positions counts unless it tells of the same symbols again. */
static bool read_sections(table *t, tv_positions_file *file, tv_error *error) {
    tv_positions *positions = &file->positions;
    const section *first = section_at(t, 0), *end = first + t->count, *best = first;
    for (const section *s = first; s < end; s++)
        best = merit(s) > merit(best) ? s : best;
    for (const section *s = first; s < end; s++)
        if (same_header(t, s, best) && !read_section(t, s, file, error))
            return false;
    for (const section *s = first; s < end; s++) {
        const bool sized = has(s, TV_HOLDS_VALUE) || has(s, TV_HOLDS_QUANTITY);
        const char *fault = has(s, TV_HOLDS_TRADE)    ? "a table of transactions"
                            : same_header(t, s, best) ? NULL
                            : repeats_a_symbol(t, s, positions) || !sized
                                ? "another table of the same symbols"
                                : NULL;
        if (!same_header(t, s, best) &&
            !(fault ? leave_out_lines(t, s->header, s->end, fault, positions, error)
                    : read_section(t, s, file, error)))
            return false;
        if (fault && !has(s, TV_HOLDS_TRADE) && merit(s) == merit(best) &&
            !tv_positions_warn(
                positions,
                "line %ju: this table repeats a symbol, and is not counted: if it is "
                "another account's, give it the same columns as the first",
                (uintmax_t)number_of(t, s->header)))
            return TV_FAIL_MEMORY(error);
        if (!leave_out_lines(t, s->end, s + 1 < end ? s[1].header : t->lines.count,
                             "not a table of positions", positions, error))
            return false;
    }
    if (has(best, TV_HOLDS_TRADE) &&
        !tv_positions_warn(
            positions,
            "its columns are those of transactions, and each row is taken as a position"))
        return TV_FAIL_MEMORY(error);
    return positions->count > 0 || TV_FAIL(error, TV_ERR_INVALID, "it has no positions");
}

static void finish_remark(const table *t, tv_positions_file *file) {
    char *const end = file->remark + sizeof file->remark;
    char *at = file->remark + strlen(file->remark);
    if (t->lines.encoding)
        at += snprintf(at, (size_t)(end - at), "; %s", t->lines.encoding);
    if (t->held > file->positions.count)
        at +=
            snprintf(at, (size_t)(end - at), "; %zu row(s) added to an earlier one of their symbol",
                     t->held - file->positions.count);
    if (t->passed_over)
        snprintf(at, (size_t)(end - at),
                 "; %zu row(s) of totals, cash or notes left out, such as \"%s\"", t->passed_over,
                 tv_json_text(json_array_get(file->positions.left_out, 0), "row"));
}

static bool read_json(const table *t, tv_positions *positions, tv_error *error) {
    const char *text = (const char *)t->lines.text.data;
    json_t *root = tv_json_load(text, t->lines.text.size, JSON_DEPTH, error);
    json_t *list =
        root ? tv_positions_load(text, t->lines.text.size,
                                 json_object_get(root, "positions") ? "positions" : NULL, error)
             : NULL;
    const bool ok = list && tv_positions_from_json(positions, list, error);
    json_decref(list);
    json_decref(root);
    return ok;
}

static bool understand(table *t, tv_positions_file *file, tv_error *error) {
    if (t->lines.count == 0)
        return TV_FAIL(error, TV_ERR_INVALID, "it is empty");
    const char first = *tv_span_trim((tv_span){(char *)t->lines.text.data, t->lines.text.size}).at;
    if (first == '{' || first == '[')
        return read_json(t, &file->positions, error);
    bool ok = find_sections(t);
    if (!ok && (ok = assume_header(t)))
        snprintf(file->remark, sizeof file->remark,
                 "it has no header, so the numbers are taken as values in money");
    ok = ok ? read_sections(t, file, error)
            : TV_FAIL(error, TV_ERR_INVALID,
                      "no line names its columns: begin it with symbol,value (in money) or "
                      "symbol,quantity");
    finish_remark(t, file);
    return t->cells.failed || t->sections.failed ? TV_FAIL_MEMORY(error) : ok;
}

bool tv_positions_read(tv_positions_file *file, const char *path, bool regular_only,
                       tv_error *error) {
    table t = {0};
    const bool ok = tv_held_lines_load(&t.lines, path, regular_only, limits, error) &&
                    understand(&t, file, error);
    if (!ok && t.failed_line)
        tv_error_set(error, error->code, "%s, line %ju: %s", path, (uintmax_t)t.failed_line,
                     error->message);
    else if (!ok)
        tv_error_set(error, error->code, "%s: %s", path, error->message);
    tv_held_lines_free(&t.lines);
    tv_cells_free(&t.cells);
    tv_bytes_free(&t.sections);
    return ok;
}
