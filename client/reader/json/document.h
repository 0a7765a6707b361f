/* JSON that is spread over several lines, gathered into one text. */
#pragma once

#include "proto/table/lines.h"

/* Whether an input whose first line is this is JSON. */
bool tv_looks_like_json(tv_span line);

/* Whether it begins with #, // or the fence of a Markdown block. */
bool tv_is_comment(tv_span line);

/* Starts zeroed. */
typedef struct {
    tv_bytes text;
    uint64_t first_line; /* 0 unless a value is open */
    int64_t depth;
    bool begun;
} tv_document;

/* The next line that is not blank, or the next several where one value spans them. */
tv_flow tv_document_next(tv_document *document, tv_lines *lines, tv_line *line, int timeout_ms,
                         tv_error *error);
