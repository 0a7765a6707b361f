/* The rows of `read` and `filter`, gathered as columns. */
#pragma once

#include "client/python/native/binding.h"
#include "client/reader/reader.h"
#include "proto/base/bytes.h"
#include "proto/estimate_fields.h"

/* Starts zeroed. */
typedef struct {
    tv_bytes columns;
    size_t row_count;
    bool failed; /* out of memory */
} tv_py_table;

void tv_py_table_free(tv_py_table *table);

/* A table takes rows of one of these two sorts. */
void tv_py_table_add_tick(tv_py_table *table, const tv_row *row);
void tv_py_table_add_cells(tv_py_table *table, uint32_t symbol_index, const char *symbol,
                           const uint8_t *cells);

/* An estimate's cells, which need no table. */
void tv_py_put_cells(tv_bytes *out, const char *symbol, tv_estimate_view view,
                     const tv_estimate *estimate, const tv_risk *risk /* or NULL */);
/* Comes before any of those. `line` is the first of the command's CSV. */
void tv_py_table_name_columns(tv_py_table *table, const char *line, size_t length);
/* Gives a table with no rows the columns that every estimate has. */
void tv_py_table_name_estimates(tv_py_table *table);

/* Makes every column as long as the table. False if memory ever ran out. */
bool tv_py_table_finish(tv_py_table *table);

size_t tv_py_table_column_count(const tv_py_table *table);
tv_py_column tv_py_table_take_column(tv_py_table *table, size_t index);
