/* Numbers as people and spreadsheets write them: $1,234.50, 1.234,5 €, (0.5), 1'234, -0,56 %. */
#pragma once

#include "proto/text/span.h"

/* Empty, or a word for "no value": null, N/A, a lone point. */
bool tv_is_missing(tv_span cell);

/* What one cell shows of the decimal mark. */
typedef enum {
    TV_MARK_NOT_A_NUMBER,
    TV_MARK_NONE,         /* 1234 */
    TV_MARK_POINT,        /* 1.25 or 1,234,567 */
    TV_MARK_COMMA,        /* 1,25 or 1.234.567 */
    TV_MARK_UNSURE_POINT, /* 1.234 */
    TV_MARK_UNSURE_COMMA, /* 1,234 */
    TV_MARK_COUNT,
} tv_decimal_mark;

tv_decimal_mark tv_number_mark(tv_span cell);

typedef struct {
    double value; /* as written: 5% is 5 */
    bool percent;
} tv_number;

/* `decimal` is '.' or ','. The other may only group thousands, and must do so properly. */
bool tv_number_read(tv_span cell, char decimal, tv_number *number);
/* The same, but it may end in K, M or B, as a volume does. */
bool tv_amount_read(tv_span cell, char decimal, double *value);

/* No price or volume is this large. Vendors write the largest double or integer for "none". */
#define TV_PLACEHOLDER_MIN 1e18
