/* The daily returns of several symbols in a form that can be summed over any span of rows. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TV_ROWS_PER_WORD = 64 };

/* Rows are newest first. */
typedef struct {
    size_t count, words;
    double *weights;  /* by row */
    int32_t *sums;    /* by symbol, then row: its returns in all the newer rows, added up */
    uint64_t *traded; /* by symbol, then a bit a row */
} tv_day_rows;

/* False when out of memory. Free it either way. */
bool tv_day_rows_init(tv_day_rows *days, size_t symbols, size_t count);
void tv_day_rows_free(tv_day_rows *days);

/* One symbol's returns: a code for each row, which is 0 unless the row is present. */
void tv_day_rows_set(tv_day_rows *days, size_t symbol, const int8_t *codes, const bool *present);
