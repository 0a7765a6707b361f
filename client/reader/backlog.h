/* The first records of an input, held until they show which way time runs. If it runs backwards,
 * all are held, and given out from the last to the first. */
#pragma once

#include "client/reader/record/context.h"

/* Starts zeroed. */
typedef struct {
    tv_spool entries;
    tv_bytes block; /* of the entries, as last read back */
    size_t block_start;
    tv_bytes faults;
    tv_bytes latest; /* each symbol's latest time */
    size_t count, ticks;
    size_t ups, downs; /* steps in time from one tick of a symbol to its next */
    size_t given, faults_given;
    bool reversed;
} tv_backlog;

/* `status` is TICK, BAD or MISSING. */
bool tv_backlog_add(tv_backlog *backlog, tv_read_status status, const tv_parsed_row *record,
                    const tv_fault *fault, tv_error *error);

/* END once it is empty. When reversed, the rows without a tick come first, in the file's order. */
tv_read_status tv_backlog_take(tv_backlog *backlog, tv_parsed_row *record, tv_fault *fault,
                               tv_error *error);
void tv_backlog_free(tv_backlog *backlog);

const tv_parsed_row *tv_backlog_tick_at(tv_backlog *backlog,
                                        size_t index); /* or NULL; lives until the next call */
