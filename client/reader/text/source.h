/* The bytes of a file or a pipe, unpacked if they are gzip or zip. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

typedef enum { TV_FLOW_DATA, TV_FLOW_IDLE, TV_FLOW_END, TV_FLOW_FAILED } tv_flow;

/* An open input. Any number of sources can read a regular file, each from its start. */
typedef struct {
    int fd;
    bool regular;
    int64_t start, size; /* of a regular file */
} tv_input;

/* Duplicates `given`, or if that is negative opens the path. */
bool tv_input_open(tv_input *input, int given, const char *path, tv_error *error);
void tv_input_close(const tv_input *input);

typedef struct tv_source tv_source;

tv_source *tv_source_create(const tv_input *input); /* NULL when out of memory */
void tv_source_destroy(tv_source *source);

/* Appends at least one byte, when it says DATA. */
tv_flow tv_source_read(tv_source *source, tv_bytes *out, int timeout_ms, tv_error *error);
double tv_source_progress(const tv_source *source); /* negative for a pipe */
/* "gzip", "the first file in the zip archive", or NULL. */
const char *tv_source_packing(const tv_source *source);

/* Removes the first `count` bytes of a buffer. */
void tv_bytes_drop(tv_bytes *bytes, size_t count);
