/* The bytes of an input, unpacked if it is compressed, an archive or a workbook. */
#pragma once

#include "client/reader/source/input.h"

typedef struct tv_source tv_source;

tv_source *tv_source_create(const tv_input *input); /* NULL when out of memory */
void tv_source_destroy(tv_source *source);

/* Appends at least one byte, when it says DATA. */
tv_flow tv_source_read(tv_source *source, tv_bytes *out, int timeout_ms, tv_error *error);
double tv_source_progress(const tv_source *source); /* negative for a pipe */

/* Each is known once there has been data. The texts are not terminated, and may be empty. */
typedef struct {
    tv_bytes account; /* "; gzip", or "; sheet "Prices"" */
    tv_bytes warning; /* of sheets or files that are left unread */
    bool cells;       /* the bytes are a sheet's cells, with tabs between them */
    bool chosen;      /* the input's `table` has been used */
} tv_packing;
const tv_packing *tv_source_packing(const tv_source *source);
