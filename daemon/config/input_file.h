/* A file of events or of sessions that a configuration was made from. */
#pragma once

#include "daemon/estimator/market.h"
#include "proto/base/bytes.h"

typedef struct tv_input_file {
    struct tv_input_file *next;
    const char *path;
    uint64_t stamp;          /* as it was read */
    const char *fault;       /* why its last good copy stands in for it, or NULL */
    const char *remark;      /* the first thing that was assumed in reading it, or NULL */
    const tv_market *market; /* of a file of sessions */
} tv_input_file;

/* Changes whenever the file at the path does, and when its writer closes it. Never 0. */
uint64_t tv_input_file_stamp(const char *path);
/* With `whole`, it fails for a file that is being written, as far as that can be known. */
bool tv_input_file_read(const char *path, bool whole, tv_bytes *contents, tv_error *error);
