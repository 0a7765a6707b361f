/* The first lines of a table: held while they are studied, then given out again. */
#pragma once

#include "client/reader/table/gutters.h"
#include "client/reader/table/row.h"

/* Starts zeroed. */
typedef struct {
    tv_bytes held; /* each line as its number, its size and its text */
    size_t count;
    size_t replayed; /* bytes */
    size_t tried;    /* the count when it was last studied */
    int64_t first_line_ns;
    bool has_layout, said_waiting;
    tv_gutters gutters;
    tv_excerpt header; /* to know it when it comes again */
} tv_row_sample;

/* Reads until the reader's layout and notation are known, and then says DATA. */
tv_flow tv_sample_study(tv_row_sample *sample, tv_lines *lines, tv_row_parser *reader,
                        int timeout_ms, tv_error *error);
/* False once all have been given, and then their memory is released. */
bool tv_sample_replay(tv_row_sample *sample, tv_line *line);
