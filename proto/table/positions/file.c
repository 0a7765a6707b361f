#include "proto/table/positions/file.h"

#include "proto/json_load.h"
#include "proto/table/held_lines.h"
#include "proto/table/number.h"
#include "proto/table/positions/rows.h"

#include <stdio.h>
#include <string.h>

/* Room for each symbol in a few accounts, with a broker's many columns. */
static const tv_held_limits limits = {"a file of positions", 20000, 8};
enum { HEADER_WITHIN = 50, JSON_DEPTH = 4 };

static const char delimiters[] = ",;\t| ";

typedef struct {
    tv_held_lines lines;
    size_t first_row;
    char delimiter;
    tv_cells cells;
    tv_holding_rows rows;
    uint64_t failed_line; /* or 0 */
} table;

static bool split(table *t, size_t line, char delimiter) {
    return tv_cells_split(&t->cells, tv_held_line(&t->lines, line).text, delimiter);
}

static bool find_header(table *t) {
    for (size_t line = 0; line < t->lines.count && line < HEADER_WITHIN; line++)
        for (const char *delimiter = delimiters; *delimiter; delimiter++)
            if (split(t, line, *delimiter) &&
                tv_holding_columns_find(&t->rows.columns, &t->cells)) {
                t->delimiter = *delimiter;
                t->first_row = line + 1;
                t->rows.width = t->cells.count;
                return true;
            }
    return false;
}

/* With no header, only a symbol and one number leave no doubt which is which. The comma is tried
 * last, since it may be in the number. */
static bool assume_header(table *t) {
    for (const char *delimiter = ";\t|, "; *delimiter && t->lines.count > 0; delimiter++)
        if (split(t, 0, *delimiter) && tv_cells_filled(&t->cells) == 2 &&
            tv_number_mark(t->cells.cell[1]) != TV_MARK_NOT_A_NUMBER) {
            t->delimiter = *delimiter;
            t->rows.width = 2;
            return tv_cells_split(&t->cells, tv_span_of("symbol,value"), ',') &&
                   tv_holding_columns_find(&t->rows.columns, &t->cells);
        }
    return false;
}

/* Also begins the remark. */
static bool find_columns(table *t, tv_positions_file *file, tv_error *error) {
    const size_t *of = t->rows.columns.of;
    if (!find_header(t)) {
        snprintf(file->remark, sizeof file->remark,
                 "it has no header, so the numbers are taken as values in money");
        return assume_header(t) ||
               TV_FAIL(error, TV_ERR_INVALID,
                       "no line names its columns: begin it with symbol,value (in money) or "
                       "symbol,quantity");
    }
    const bool in_money = of[TV_HOLDS_VALUE] != TV_NO_COLUMN;
    const size_t size = of[in_money ? TV_HOLDS_VALUE : TV_HOLDS_QUANTITY];
    if (size == TV_NO_COLUMN)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" could be money or units: rename that column to value or quantity",
                       tv_span_excerpt(tv_cell(&t->cells, of[TV_HOLDS_EITHER])).text);
    const tv_excerpt name = tv_span_excerpt(tv_cell(&t->cells, size));
    if (t->rows.columns.rival)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" and another column both give the size: delete or rename one",
                       name.text);
    snprintf(file->remark, sizeof file->remark, "symbol from \"%s\", %s from \"%s\"",
             tv_span_excerpt(tv_cell(&t->cells, of[TV_HOLDS_SYMBOL])).text,
             in_money ? "value in money" : "quantity", name.text);
    return true;
}

/* The sizes say which mark is decimal, or failing that any other number does. A file that commas
 * divide has a decimal point unless it shows otherwise. */
static bool find_decimal(table *t, tv_error *error) {
    size_t sizes[TV_MARK_COUNT] = {0}, others[TV_MARK_COUNT] = {0};
    const size_t *of = t->rows.columns.of;
    tv_excerpt unsure = {""};
    for (size_t line = t->first_row; line < t->lines.count && split(t, line, t->delimiter); line++)
        for (size_t column = 0; column < t->cells.count; column++) {
            const tv_decimal_mark mark = tv_number_mark(t->cells.cell[column]);
            const bool is_size = column == of[TV_HOLDS_VALUE] || column == of[TV_HOLDS_QUANTITY];
            (is_size ? sizes : others)[mark] += column != of[TV_HOLDS_SYMBOL];
            if (is_size && mark >= TV_MARK_UNSURE_POINT && !*unsure.text)
                unsure = tv_span_excerpt(t->cells.cell[column]);
        }
    const size_t *votes = sizes[TV_MARK_POINT] || sizes[TV_MARK_COMMA] ? sizes : others;
    t->rows.decimal = votes[TV_MARK_COMMA] > votes[TV_MARK_POINT] ? ',' : '.';
    return votes[TV_MARK_COMMA] != votes[TV_MARK_POINT] || !*unsure.text || t->delimiter == ',' ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "the mark in \"%s\" could be decimal or could group thousands: write the sizes "
                   "without grouping, or with two or four decimals",
                   unsure.text);
}

static bool read_rows(table *t, tv_positions *positions, tv_error *error) {
    for (size_t line = t->first_row; line < t->lines.count; line++) {
        tv_holding_columns again;
        if (!split(t, line, t->delimiter))
            return TV_FAIL_MEMORY(error);
        if (tv_cells_filled(&t->cells) == 0 ||
            (tv_holding_columns_find(&again, &t->cells) &&
             memcmp(again.of, t->rows.columns.of, sizeof again.of) == 0))
            continue;
        if (!tv_holding_row(&t->rows, &t->cells, positions, error)) {
            t->failed_line = tv_held_line(&t->lines, line).number;
            return false;
        }
    }
    return positions->count > 0 || TV_FAIL(error, TV_ERR_INVALID, "it has no positions");
}

static void finish_remark(const table *t, tv_positions_file *file) {
    const tv_holding_rows *rows = &t->rows;
    char *const end = file->remark + sizeof file->remark;
    char *at = file->remark + strlen(file->remark);
    if (t->lines.encoding)
        at += snprintf(at, (size_t)(end - at), "; %s", t->lines.encoding);
    if (rows->held > file->positions.count)
        at +=
            snprintf(at, (size_t)(end - at), "; %zu row(s) added to an earlier one of their symbol",
                     rows->held - file->positions.count);
    if (rows->passed_over)
        snprintf(at, (size_t)(end - at),
                 "; %zu row(s) of totals, cash or notes left out, such as \"%s\"",
                 rows->passed_over, rows->first_passed_over.text);
}

static bool read_json(const table *t, tv_positions *positions, tv_error *error) {
    json_t *root =
        tv_json_load((const char *)t->lines.text.data, t->lines.text.size, JSON_DEPTH, error);
    const json_t *inner = json_object_get(root, "positions");
    const bool ok = root && tv_positions_from_json(positions, inner ? inner : root, error);
    json_decref(root);
    return ok;
}

static bool understand(table *t, tv_positions_file *file, tv_error *error) {
    if (t->lines.count == 0)
        return TV_FAIL(error, TV_ERR_INVALID, "it is empty");
    if (*tv_span_trim((tv_span){(char *)t->lines.text.data, t->lines.text.size}).at == '{')
        return read_json(t, &file->positions, error);
    const bool ok = find_columns(t, file, error) && find_decimal(t, error) &&
                    read_rows(t, &file->positions, error);
    finish_remark(t, file);
    return t->cells.failed ? TV_FAIL_MEMORY(error) : ok;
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
    return ok;
}
