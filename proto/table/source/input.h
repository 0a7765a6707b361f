/* An open file or pipe, or a spool that stands for one. */
#pragma once

#include "proto/table/source/spool.h"

typedef enum { TV_FLOW_DATA, TV_FLOW_IDLE, TV_FLOW_END, TV_FLOW_FAILED } tv_flow;

enum { TV_CHUNK_SIZE = 1 << 16 };

/* Any number of readers can read a regular input, each at its own offset. */
typedef struct {
    int fd;
    const tv_spool *spool; /* or NULL */
    bool regular;
    int64_t start, size; /* of a regular input; the size is counted from the start */
    const char *table;   /* the sheet or the member of an archive that is wanted, or NULL */
} tv_input;

/* Duplicates `given`, or if that is negative opens the path. */
bool tv_input_open(tv_input *input, int given, const char *path, tv_error *error);
void tv_input_close(const tv_input *input);
tv_input tv_input_of_spool(const tv_spool *spool); /* needs no closing */

/* Appends at least one byte when it says DATA, and advances `offset`, which begins at 0. */
tv_flow tv_input_read(const tv_input *input, int64_t *offset, tv_bytes *out, int timeout_ms,
                      tv_error *error);

/* Fails if `packed` bytes have unpacked to more than market data ever does. */
bool tv_check_expansion(int64_t packed, int64_t unpacked, tv_error *error);

tv_flow tv_flow_out_of_memory(tv_error *error);
/* Removes the first `count` bytes of a buffer. */
void tv_bytes_drop(tv_bytes *bytes, size_t count);
