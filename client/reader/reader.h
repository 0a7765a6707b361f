/* Files and feeds, as users have them, to ticks. docs/files.md gives the rules.
 *
 * The reader works out the encoding, the layout and the order, and refuses to guess where a file
 * is ambiguous. It does not judge a tick's numbers: that is the instrument's business. Every tick
 * that it gives has a time and a seq. One thread uses a reader at a time. */
#pragma once

#include "client/reader/record/options.h"
#include "client/reader/record/record.h"

typedef struct {
    tv_tick tick;
    const char *symbol;    /* lives as long as the reader */
    uint32_t symbol_index; /* 0, 1, 2... in order of first appearance */
    uint64_t line;
    /* Of a bad row. */
    const char *problem; /* static, so that like rows can be counted together */
    const char *excerpt; /* the text at fault, safe to print; lives until the next call */
} tv_row;

typedef struct tv_reader tv_reader;

/* "-" is standard input. The options' texts outlive the reader. Reads nothing yet. NULL on
 * failure: TV_ERR_INVALID for a bad option. */
tv_reader *tv_reader_open(const char *path, const tv_reader_options *options, tv_error *error);
/* The same for an open file, which it duplicates. `name` stands for its path. */
tv_reader *tv_reader_open_descriptor(int fd, const char *name, const tv_reader_options *options,
                                     tv_error *error);
void tv_reader_close(tv_reader *reader); /* NULL is fine */

/* Waits for a pipe at most `timeout_ms`: 0 not at all, -1 without end. A signal ends the wait.
 * Only the first lines of a table are given a moment longer. `error` is not NULL. */
tv_read_status tv_reader_next(tv_reader *reader, tv_row *row, int timeout_ms, tv_error *error);

/* Takes the next remark for the user: what the layout was taken to be, or a warning. NULL when
 * there is none for now. It lives until the next call. */
const char *tv_reader_remark(tv_reader *reader);

/* The share of the work done, from 0 to 1; negative where the input's size is unknown. */
double tv_reader_progress(const tv_reader *reader);
