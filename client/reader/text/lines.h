/* An input as lines of UTF-8, whatever its encoding and line endings. */
#pragma once

#include "client/reader/text/source.h"
#include "proto/text/span.h"

typedef struct {
    tv_span text;    /* without its ending; holds line breaks only inside a quoted cell */
    uint64_t number; /* from 1 */
} tv_line;

typedef struct tv_lines tv_lines;

/* A NULL `encoding` is worked out: a byte that is not UTF-8 is then taken as Windows-1252. */
tv_lines *tv_lines_create(const tv_input *input, const char *encoding, tv_error *error);
void tv_lines_destroy(tv_lines *lines);

/* The line lives until the next call. */
tv_flow tv_lines_next(tv_lines *lines, tv_line *line, int timeout_ms, tv_error *error);
/* Makes the next call give the same line again. */
void tv_lines_repeat(tv_lines *lines);
/* From now on a quotation mark does not join lines. */
void tv_lines_ignore_quotes(tv_lines *lines);

const tv_source *tv_lines_source(const tv_lines *lines);
const char *tv_lines_encoding(const tv_lines *lines); /* NULL while it is UTF-8 */
