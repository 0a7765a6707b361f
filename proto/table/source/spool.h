/* Bytes that are written once and read back: in memory while few, else in a temporary file that
 * has no name, in $TMPDIR or /tmp. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

/* Starts zeroed. */
typedef struct {
    tv_bytes tail; /* append here, and call tv_spool_settle now and then */
    int64_t flushed;
    int fd;       /* once anything is flushed */
    bool no_file; /* none could be made, so everything stays in memory */
} tv_spool;

static inline int64_t tv_spool_size(const tv_spool *spool) {
    return spool->flushed + (int64_t)spool->tail.size;
}

/* Moves a long tail to the file. Also fails if appending ran out of memory. */
bool tv_spool_settle(tv_spool *spool, tv_error *error);
/* The bytes must all have been written. */
bool tv_spool_get(const tv_spool *spool, int64_t offset, void *data, size_t size, tv_error *error);
void tv_spool_free(tv_spool *spool);
