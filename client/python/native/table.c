#include "client/python/native/table.h"

#include "proto/estimate_fields.h"
#include "proto/fields.h"
#include "proto/tick_kinds.h"

#include <stdlib.h>
#include <string.h>

typedef union {
    double real;
    int64_t integer;
    const char *text; /* static, or NULL; only until it reaches its column */
} cell;

typedef struct {
    char *name;
    tv_py_type type;
    tv_bytes cells; /* they stop at the last row that had a value */
    tv_bytes texts; /* of char *, each of which is owned or NULL */
} column;

size_t tv_py_table_column_count(const tv_py_table *table) {
    return table->columns.size / sizeof(column);
}

static column *column_at(const tv_py_table *table, size_t index) {
    return (column *)table->columns.data + index;
}

static size_t count_texts(const column *of) {
    return of->texts.size / sizeof(char *);
}

void tv_py_table_free(tv_py_table *table) {
    for (size_t i = 0; i < tv_py_table_column_count(table); i++) {
        column *one = column_at(table, i);
        for (size_t j = 0; j < count_texts(one); j++)
            free(((char **)one->texts.data)[j]);
        tv_bytes_free(&one->texts);
        tv_bytes_free(&one->cells);
        free(one->name);
    }
    tv_bytes_free(&table->columns);
    *table = (tv_py_table){0};
}

static bool grow_zeroed(tv_py_table *table, tv_bytes *bytes, size_t size) {
    if (size <= bytes->size)
        return true;
    const size_t added = size - bytes->size;
    uint8_t *room = tv_bytes_extend(bytes, added);
    table->failed |= !room;
    return room && memset(room, 0, added);
}

static void pad(column *one, size_t row_count) {
    const cell missing = one->type == TV_PY_REAL ? (cell){NAN} : (cell){.integer = INT64_MIN};
    while (one->cells.size < row_count * sizeof missing && !one->cells.failed)
        tv_put_raw(&one->cells, &missing, sizeof missing);
}

/* Sets a cell of the row that is being added. */
static column *put(tv_py_table *table, size_t index, const char *name, tv_py_type type,
                   cell value) {
    if (!grow_zeroed(table, &table->columns, (index + 1) * sizeof(column)))
        return NULL;
    column *one = column_at(table, index);
    if (!one->name)
        table->failed |= !(one->name = strdup(name));
    one->type = type;
    pad(one, table->row_count);
    tv_put_raw(&one->cells, &value, sizeof value);
    return one;
}

/* One `code` always stands for the same text, which may be NULL. */
static void put_text(tv_py_table *table, size_t index, const char *name, size_t code,
                     const char *text) {
    column *one = put(table, index, name, TV_PY_TEXT, (cell){.integer = (int64_t)code});
    if (!one || !grow_zeroed(table, &one->texts, (code + 1) * sizeof(char *)))
        return;
    char **kept = (char **)one->texts.data + code;
    if (text && !*kept)
        table->failed |= !(*kept = strdup(text));
}

static void put_field(tv_py_table *table, tv_field_id field, tv_py_type type, cell value) {
    put(table, field, tv_field_name(field), type, value);
}

void tv_py_table_add_tick(tv_py_table *table, const tv_row *row) {
    const tv_tick *tick = &row->tick;
    put_text(table, TV_FIELD_SYMBOL, "symbol", row->symbol_index, row->symbol);
    put_field(table, TV_FIELD_TIME, TV_PY_UTC_TIME, (cell){.integer = tick->time_ns});
    put_field(table, TV_FIELD_SEQ, TV_PY_INTEGER, (cell){.integer = tick->seq});
    const tv_tick_form *form = &tv_tick_forms[tick->kind];
    for (const tv_tick_word *word = form->words; word < form->words + form->word_count; word++) {
        cell value;
        memcpy(&value, tv_tick_word_of(tick, word), sizeof value);
        const bool unknown = (word->type == TV_TICK_WORD_IF_KNOWN && value.real == 0) ||
                             (word->type == TV_TICK_WORD_OF_BAR && isnan(value.real));
        if (!unknown)
            put_field(table, word->field,
                      word->type == TV_TICK_WORD_TIME ? TV_PY_UTC_TIME : TV_PY_REAL, value);
    }
    if (tick->kind == TV_TICK_BAR)
        put_field(table, TV_FIELD_BAR, TV_PY_FLAG, (cell){.integer = 1});
    if (tv_tick_has_actions(tick)) {
        const cell split = {.real = tv_action_value(tick->bar.split)};
        const cell dividend = {.real = tv_action_value(tick->bar.dividend)};
        put_field(table, TV_FIELD_SPLIT, TV_PY_REAL, split);
        put_field(table, TV_FIELD_DIVIDEND, TV_PY_REAL, dividend);
    }
    if (tick->kind == TV_TICK_OPTION && tick->option.yield != 0)
        put_field(table, TV_FIELD_YIELD, TV_PY_REAL,
                  (cell){.real = tv_action_value(tick->option.yield)});
    if (tick->kind == TV_TICK_OPTION)
        put_text(table, TV_FIELD_TYPE, "type", tick->option.is_call,
                 tick->option.is_call ? "call" : "put");
    put(table, TV_FIELD_ID_COUNT, "line", TV_PY_INTEGER, (cell){.integer = (int64_t)row->line});
    table->row_count++;
}

static void put_cell(tv_bytes *out, cell value) {
    tv_put_raw(out, &value, sizeof value);
}

static void put_estimate_field(tv_bytes *out, const tv_column *field, const tv_estimate *estimate) {
    const bool given = tv_column_is_given(field, estimate);
    switch (field->type) {
    case TV_COLUMN_NUMBER:
        tv_put_f64(out, given ? TV_COLUMN_VALUE(double, field, estimate) : NAN);
        break;
    case TV_COLUMN_COUNT:
    case TV_COLUMN_TIME:
        tv_put_i64(out, given ? TV_COLUMN_VALUE(int64_t, field, estimate) : INT64_MIN);
        break;
    case TV_COLUMN_FLAG:
        tv_put_i64(out, given && TV_COLUMN_VALUE(bool, field, estimate));
        break;
    case TV_COLUMN_CHOICE:
        put_cell(out, (cell){.text = field->words[TV_COLUMN_VALUE(bool, field, estimate)]});
        break;
    case TV_COLUMN_NAME:
        put_cell(out, (cell){.text = TV_COLUMN_VALUE(const char *, field, estimate)});
        break;
    case TV_COLUMN_FORECASTS:
        for (size_t i = 0; i < estimate->forecast_count; i++) {
            tv_put_f64(out, estimate->forecast[i].horizon_s);
            tv_put_f64(out, estimate->forecast[i].var);
            tv_put_f64(out, estimate->forecast[i].vol);
        }
        break;
    case TV_COLUMN_PARAMS:
        for (size_t i = 0; i < estimate->param_count; i++)
            tv_put_f64(out, estimate->params[i].value);
        break;
    case TV_COLUMN_NEXT_EVENT: /* no table has it */
        break;
    }
}

static void put_risk(tv_bytes *out, const tv_risk *risk) {
    put_cell(out, (cell){.text = tv_risk_state_name(risk)});
    double cells[TV_RISK_COLUMNS_MAX];
    tv_risk_cells(risk, cells);
    tv_put_raw(out, cells, tv_risk_column_count(risk) * sizeof *cells);
}

void tv_py_put_cells(tv_bytes *out, const char *symbol, tv_estimate_view view,
                     const tv_estimate *estimate, const tv_risk *risk) {
    (void)symbol;
    for (const tv_column *const *field = view; *field; field++)
        if (*field != &tv_estimate_risk_place)
            put_estimate_field(out, *field, estimate);
        else if (risk)
            put_risk(out, risk);
}

static tv_py_type type_of(const char *heading) {
    if (strcmp(heading, "symbol") == 0 || strcmp(heading, "risk_state") == 0)
        return TV_PY_TEXT;
    const tv_column *field = tv_estimate_field(heading, strlen(heading));
    switch (field ? field->type : TV_COLUMN_NUMBER) {
    case TV_COLUMN_COUNT:
        return TV_PY_INTEGER;
    case TV_COLUMN_TIME:
        return TV_PY_UTC_TIME;
    case TV_COLUMN_FLAG:
        return TV_PY_FLAG;
    case TV_COLUMN_CHOICE:
    case TV_COLUMN_NAME:
        return TV_PY_TEXT;
    default:
        return TV_PY_REAL;
    }
}

void tv_py_table_name_columns(tv_py_table *table, const char *line, size_t length) {
    for (const char *next = line; next < line + length && !table->failed; next++) {
        const char *start = next;
        while (*next != ',' && *next != '\n')
            next++;
        char *name = strndup(start, (size_t)(next - start));
        column *added = name ? (column *)tv_bytes_extend(&table->columns, sizeof *added) : NULL;
        table->failed |= !added;
        if (added)
            *added = (column){.name = name, .type = type_of(name)};
        else
            free(name);
    }
}

/* A column has only a few texts. */
static int64_t code_of(tv_py_table *table, column *of, const char *text) {
    if (!text)
        return INT64_MIN;
    for (size_t i = 0; i < count_texts(of); i++)
        if (strcmp(((char **)of->texts.data)[i], text) == 0)
            return (int64_t)i;
    char *copy = strdup(text);
    char **place = copy ? (char **)tv_bytes_extend(&of->texts, sizeof copy) : NULL;
    table->failed |= !place;
    if (place)
        *place = copy;
    else
        free(copy);
    return (int64_t)count_texts(of) - 1;
}

void tv_py_table_add_cells(tv_py_table *table, uint32_t symbol_index, const char *symbol,
                           const uint8_t *cells) {
    if (table->failed)
        return;
    put_text(table, 0, "symbol", symbol_index, symbol);
    const column *end = column_at(table, tv_py_table_column_count(table));
    for (column *one = column_at(table, 1); one < end; one++, cells += sizeof(cell)) {
        cell value;
        memcpy(&value, cells, sizeof value);
        if (one->type == TV_PY_TEXT)
            value.integer = code_of(table, one, value.text);
        put_cell(&one->cells, value);
    }
    table->row_count++;
}

void tv_py_table_name_estimates(tv_py_table *table) {
    tv_bytes line = {0};
    tv_put_raw(&line, "symbol", strlen("symbol"));
    tv_put_estimate_headings(&line, tv_estimate_csv, &(tv_estimate){0}, NULL);
    tv_put_u8(&line, '\n');
    table->failed |= line.failed;
    tv_py_table_name_columns(table, (const char *)line.data, line.size);
    tv_bytes_free(&line);
}

bool tv_py_table_finish(tv_py_table *table) {
    for (size_t i = 0; i < tv_py_table_column_count(table); i++) {
        column *one = column_at(table, i);
        if (one->name)
            pad(one, table->row_count);
        table->failed |= one->cells.failed;
    }
    return !table->failed;
}

tv_py_column tv_py_table_take_column(tv_py_table *table, size_t index) {
    column *one = column_at(table, index);
    const tv_py_column taken = {one->name, one->type, one->cells.data,
                                (const char *const *)one->texts.data, count_texts(one)};
    one->cells = (tv_bytes){0};
    return taken;
}
