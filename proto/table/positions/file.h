/* A file of positions, as people and brokers save it. docs/book.md gives the rules.
 *
 * A position that went missing would understate the risk, so a row that cannot be read fails the
 * whole file. The daemon uses this too. */
#pragma once

#include "proto/positions.h"

/* Starts zeroed. */
typedef struct {
    tv_positions positions;
    char remark[512]; /* how it was understood, and what was passed over; may be empty */
} tv_positions_file;

/* "-" is standard input. A pipe is waited for, unless `regular_only` refuses it. The error names
 * the file and the line. Free `file->positions` either way. */
bool tv_positions_read(tv_positions_file *file, const char *path, bool regular_only,
                       tv_error *error);
