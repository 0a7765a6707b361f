/* Files and feeds, as users have them, to ticks. docs/files.md gives the rules.
 *
 * The reader works out the encoding, the layout and the order, and refuses to guess where a file
 * is ambiguous. It does not judge a tick's numbers: that is the instrument's business. Every tick
 * that it gives has a time and a seq. One thread uses a reader at a time. */
#pragma once

#include "proto/base/error.h"
#include "proto/tick.h"

#include <stddef.h>
#include <stdint.h>

/* What the user says about the input. Zeroed, everything is worked out. The texts are as on the
 * command line, and outlive the reader. */
typedef struct {
    const char *symbol;   /* names a lone series; picks one among several */
    const char *timezone; /* of times that carry no zone */
    const char *encoding, *delimiter, *decimal;
    const char *date_order, *time_unit, *return_unit;
    const char *order; /* oldest-first or newest-first */
    const char *header_line;
    const char *map; /* where a JSON feed keeps each field */
    /* Columns, by name or by number from 1. */
    const char *date_column, *time_column, *symbol_column;
    const char *price_column, *bid_column, *ask_column, *return_column;
} tv_reader_options;

typedef struct {
    tv_tick tick;
    const char *symbol;    /* lives as long as the reader */
    uint32_t symbol_index; /* 0, 1, 2... in order of first appearance */
    uint64_t line;
    /* Of a row that gave no tick. */
    const char *problem; /* static, so that like rows can be counted together */
    const char *excerpt; /* the text at fault, safe to print; lives until the next call */
} tv_row;

typedef enum {
    TV_READ_TICK,
    TV_READ_BAD,     /* a row that cannot be understood: see `line`, `problem` and `excerpt` */
    TV_READ_MISSING, /* a row that says it has no value, as on a holiday: see `line` */
    TV_READ_IDLE,    /* a pipe had nothing more within the timeout */
    TV_READ_END,
    TV_READ_FAILED,
} tv_read_status;

typedef struct tv_reader tv_reader;

/* "-" is standard input. Reads nothing yet. NULL on failure: TV_ERR_INVALID for a bad option. */
tv_reader *tv_reader_open(const char *path, const tv_reader_options *options, tv_error *error);
void tv_reader_close(tv_reader *reader); /* NULL is fine */

/* Waits for a pipe at most `timeout_ms`: 0 not at all, -1 without end. A signal ends the wait. */
tv_read_status tv_reader_next(tv_reader *reader, tv_row *row, int timeout_ms, tv_error *error);

/* Takes the next remark for the user: what the layout was taken to be, or a warning. NULL when
 * there is none for now. It lives until the next call. */
const char *tv_reader_remark(tv_reader *reader);

/* The share of the work done, from 0 to 1; negative where the input's size is unknown. */
double tv_reader_progress(const tv_reader *reader);
