/* A table's rows, as records. */
#pragma once

#include "client/reader/record/context.h"

typedef struct tv_sheet tv_sheet;

/* Both arguments outlive it. NULL when out of memory. */
tv_sheet *tv_sheet_create(tv_context *context, tv_lines *lines);
void tv_sheet_destroy(tv_sheet *table);

/* Puts its account of the layout in the context before it gives the first record. */
tv_read_status tv_sheet_next(tv_sheet *table, tv_parsed_row *record, int timeout_ms,
                             tv_error *error);
