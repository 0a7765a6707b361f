/* Which messages of a partition's history stream make up its history. A checkpoint holds this, so
 * whatever a daemon appends after losing its lease, or for a checkpoint that fails, is never read.
 */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"
#include "proto/tick.h"

/* Starts zeroed. */
typedef struct {
    tv_bytes runs; /* pairs of uint64_t: the first and the last of places in a row */
    /* The compaction under way: where it began, or 0, and the last symbol that it has copied. */
    uint64_t compacting_from;
    char copied[TV_SYMBOL_MAX + 1];
    int64_t credit; /* bytes that it may copy: as many as the changes have taken */
} tv_history_manifest;

void tv_history_manifest_free(tv_history_manifest *manifest); /* and leaves it zeroed */
/* Without memory, runs.failed is set. */
tv_history_manifest tv_history_manifest_copy(const tv_history_manifest *manifest);

void tv_history_manifest_add(tv_history_manifest *manifest, uint64_t place);
void tv_history_manifest_drop_before(tv_history_manifest *manifest, uint64_t place);
/* Its first place after that one, or 0. */
uint64_t tv_history_manifest_next(const tv_history_manifest *manifest, uint64_t after);

void tv_history_manifest_put(tv_bytes *out, const tv_history_manifest *manifest);
/* Into a zeroed one. Only TV_ERR_CORRUPT means damage. */
bool tv_history_manifest_get(tv_cursor in, tv_history_manifest *manifest, tv_error *error);
