/* An input as lines of UTF-8, whatever its encoding and line endings. */
#pragma once

#include "proto/table/source/source.h"
#include "proto/text/span.h"

typedef struct {
    tv_span text;    /* without its ending; holds line breaks only inside a quoted cell */
    uint64_t number; /* from 1 */
} tv_line;

typedef struct tv_lines tv_lines;

/* With a NULL `encoding`, uchardet names that of whatever is not UTF-8. */
tv_lines *tv_lines_create(const tv_input *input, const char *encoding, tv_error *error);
void tv_lines_destroy(tv_lines *lines);

/* The line lives until the next call. */
tv_flow tv_lines_next(tv_lines *lines, tv_line *line, int timeout_ms, tv_error *error);
/* Makes the next call give the same line again. */
void tv_lines_repeat(tv_lines *lines);
/* The text that has come and is in no line yet. With `more`, it first waits for more. */
tv_flow tv_lines_peek(tv_lines *lines, bool more, tv_span *text, int timeout_ms, tv_error *error);
/* Takes that text, or if there is none the next, without looking for lines or checking it. */
tv_flow tv_lines_take_text(tv_lines *lines, tv_span *text, int timeout_ms, tv_error *error);
/* Undoes the taking: gives room for the caller to put `size` bytes back. NULL on failure. */
uint8_t *tv_lines_give_back(tv_lines *lines, size_t size, tv_error *error);

/* From now on a quotation mark does not join lines. */
void tv_lines_ignore_quotes(tv_lines *lines);

const tv_source *tv_lines_source(const tv_lines *lines);
const char *tv_lines_encoding(const tv_lines *lines); /* NULL while it is UTF-8 */
