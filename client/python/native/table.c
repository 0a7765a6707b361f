#include "client/python/native/table.h"

#include "proto/estimate_fields.h"
#include "proto/fields.h"
#include "proto/tick_kinds.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

typedef union {
    double real;
    int64_t integer;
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

/* Sets a cell of the row that is being added. `name` may be NULL, and then comes later. */
static column *put(tv_py_table *table, size_t index, const char *name, tv_py_type type,
                   cell value) {
    if (!grow_zeroed(table, &table->columns, (index + 1) * sizeof(column)))
        return NULL;
    column *one = column_at(table, index);
    if (name && !one->name)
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
    if (tick->kind == TV_TICK_OPTION)
        put_text(table, TV_FIELD_TYPE, "type", tick->option.is_call,
                 tick->option.is_call ? "call" : "put");
    put(table, TV_FIELD_ID_COUNT, "line", TV_PY_INTEGER, (cell){.integer = (int64_t)row->line});
    table->row_count++;
}

static void put_real(tv_py_table *table, size_t index, double value) {
    put(table, index, NULL, TV_PY_REAL, (cell){value});
}

/* Returns the index of the next column. */
static size_t put_estimate_field(tv_py_table *table, size_t index, const tv_column *field,
                                 const tv_estimate *estimate) {
    const bool given = tv_column_is_given(field, estimate);
    switch (field->type) {
    case TV_COLUMN_NUMBER:
        put_real(table, index, given ? TV_COLUMN_VALUE(double, field, estimate) : NAN);
        break;
    case TV_COLUMN_COUNT:
    case TV_COLUMN_TIME:
        put(table, index, NULL, field->type == TV_COLUMN_TIME ? TV_PY_UTC_TIME : TV_PY_INTEGER,
            (cell){.integer = given ? TV_COLUMN_VALUE(int64_t, field, estimate) : INT64_MIN});
        break;
    case TV_COLUMN_FLAG:
        put(table, index, NULL, TV_PY_FLAG,
            (cell){.integer = given && TV_COLUMN_VALUE(bool, field, estimate)});
        break;
    case TV_COLUMN_CHOICE:
        put_text(table, index, NULL, TV_COLUMN_VALUE(bool, field, estimate),
                 field->words[TV_COLUMN_VALUE(bool, field, estimate)]);
        break;
    case TV_COLUMN_NAME: /* these come from the settings, so all rows have the same */
        put_text(table, index, NULL, 0, TV_COLUMN_VALUE(const char *, field, estimate));
        break;
    case TV_COLUMN_FORECASTS:
        for (size_t i = 0; i < estimate->forecast_count; i++) {
            put_real(table, index++, estimate->forecast[i].horizon_s);
            put_real(table, index++, estimate->forecast[i].var);
            put_real(table, index++, estimate->forecast[i].vol);
        }
        return index;
    case TV_COLUMN_PARAMS:
        for (size_t i = 0; i < estimate->param_count; i++)
            put_real(table, index++, estimate->params[i].value);
        return index;
    case TV_COLUMN_NEXT_EVENT: /* no table has it */
        return index;
    }
    return index + 1;
}

static void put_risk(tv_py_table *table, size_t index, const tv_risk *risk) {
    put_text(table, index++, NULL, risk->live, tv_risk_state_name(risk));
    double cells[TV_RISK_COLUMNS_MAX];
    tv_risk_cells(risk, cells);
    for (size_t i = 0, count = tv_risk_column_count(risk); i < count; i++)
        put_real(table, index + i, cells[i]);
}

/* The names are the headings of the command's CSV. */
static void name_estimate_columns(tv_py_table *table, const tv_estimate *estimate,
                                  const tv_risk *risk) {
    tv_bytes headings = {0};
    tv_put_estimate_headings(&headings, estimate);
    if (risk)
        tv_put_risk_headings(&headings, risk);
    tv_put_u8(&headings, '\0');
    table->failed |= headings.failed;
    const char *comma = (const char *)headings.data;
    for (size_t i = 1; i < tv_py_table_column_count(table) && !table->failed; i++) {
        assert(*comma == ',');
        const size_t length = strcspn(comma + 1, ",");
        table->failed |= !(column_at(table, i)->name = strndup(comma + 1, length));
        comma += 1 + length;
    }
    assert(table->failed || !*comma);
    tv_bytes_free(&headings);
}

void tv_py_table_add_estimate(tv_py_table *table, uint32_t symbol_index, const char *symbol,
                              const tv_estimate *estimate, const tv_risk *risk) {
    put_text(table, 0, "symbol", symbol_index, symbol);
    size_t index = 1;
    for (const tv_column *const *field = tv_estimate_csv; *field; field++)
        index = put_estimate_field(table, index, *field, estimate);
    if (risk)
        put_risk(table, index, risk);
    if (!table->row_count++)
        name_estimate_columns(table, estimate, risk);
}

void tv_py_table_name_estimates(tv_py_table *table) {
    tv_py_table_add_estimate(table, 0, NULL, &(tv_estimate){0}, NULL);
    table->row_count = 0;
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

tv_py_column tv_py_table_column(const tv_py_table *table, size_t index) {
    const column *one = column_at(table, index);
    return (tv_py_column){one->name, one->type, one->cells.data,
                          (const char *const *)one->texts.data, count_texts(one)};
}
