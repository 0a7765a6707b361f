/* A table's rows, as records. */
#pragma once

#include "client/reader/record/context.h"

typedef struct tv_table tv_table;

/* Both arguments outlive it. NULL when out of memory. */
tv_table *tv_table_create(tv_context *context, tv_lines *lines);
void tv_table_destroy(tv_table *table);

/* Puts its account of the layout in the context before it gives the first record. */
tv_read_status tv_table_next(tv_table *table, tv_record *record, int timeout_ms, tv_error *error);
