/* JSON values as rows of a tab-separated table. It takes two passes: the first rows are read to
 * learn the columns, and then all are written. */
#pragma once

#include "client/reader/download/plan.h"
#include "client/reader/record/symbols.h"

/* Starts zeroed. */
typedef struct {
    tv_spool *out;    /* NULL in the first pass */
    tv_symbols names; /* of the columns; a tab and a number for one that has none */
    bool titled;      /* some column has a name of its own */
    uint64_t count;
    tv_bytes cells, places; /* of the present row */
    tv_bytes titles;        /* a tv_word for each cell of rows that are arrays */
} tv_rows;

bool tv_rows_want_more(const tv_rows *rows); /* always, in the second pass */
/* Begins the second pass, with the header if there is one. */
void tv_rows_write_to(tv_rows *rows, tv_spool *out);
void tv_rows_free(tv_rows *rows);

/* Takes the walk's next value as a row. The caller looks at the walk's state. */
bool tv_rows_add_value(tv_rows *rows, tv_walk *walk, tv_error *error);
/* Takes a row from each element of `lead` and of the lists beside it. */
bool tv_rows_add_list(tv_rows *rows, const tv_spool *json, const tv_survey *survey,
                      const tv_list *lead, tv_error *error);
/* The number from 1 of the column for the lists' symbols; 0 if there is none. */
uint32_t tv_rows_symbol_column(const tv_rows *rows);
