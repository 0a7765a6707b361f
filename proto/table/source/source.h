/* The bytes of an input, unpacked if it is compressed, an archive or a workbook. */
#pragma once

#include "proto/table/source/input.h"
#include "proto/table/source/packing.h"

typedef struct tv_source tv_source;

tv_source *tv_source_create(const tv_input *input); /* NULL when out of memory */
void tv_source_destroy(tv_source *source);

/* Appends at least one byte, when it says DATA. */
tv_flow tv_source_read(tv_source *source, tv_bytes *out, int timeout_ms, tv_error *error);
double tv_source_progress(const tv_source *source); /* negative for a pipe */

/* Known once there has been data. */
const tv_packing *tv_source_packing(const tv_source *source);
