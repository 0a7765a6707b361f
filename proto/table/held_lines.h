/* The lines of a small table, all in memory, so that they can be gone over several times. */
#pragma once

#include "proto/table/lines.h"

/* Starts zeroed. Blank lines and comments are left out. */
typedef struct {
    tv_bytes text, places;
    size_t count;
    const char *encoding; /* NULL for UTF-8 */
} tv_held_lines;

typedef struct {
    const char *what; /* for a refusal: "a file of positions" */
    size_t lines, megabytes;
} tv_held_limits;

bool tv_held_lines_read(tv_held_lines *held, const tv_input *input, tv_held_limits limits,
                        tv_error *error);
/* "-" is standard input. A pipe is waited for, unless `regular_only` refuses it. */
bool tv_held_lines_load(tv_held_lines *held, const char *path, bool regular_only,
                        tv_held_limits limits, tv_error *error);
void tv_held_lines_free(tv_held_lines *held);

tv_line tv_held_line(const tv_held_lines *held, size_t index);
