/* Where a named portfolio's record is kept: in the store, or in a cluster's bucket. */
#pragma once

#include "daemon/core/core.h"
#include "daemon/estimator/book.h"

/* A record in its saved form. Starts zeroed; free `saved`. */
typedef struct {
    char name[TV_SYMBOL_MAX + 1];
    tv_bytes saved;
    uint64_t revision; /* a cluster's, as of the last reading or writing */
} tv_stored_record;

/* On the main thread: takes the name, and a copy of the record if this daemon has it in memory. */
void tv_stored_record_find(tv_stored_record *stored, const tv_core *core, const char *name);

/* The rest may wait, so they are for the thread pool. */

/* Reads `saved` if that is empty. Gives a new record if there is none, and NULL on failure. */
tv_book_record *tv_stored_record_load(tv_stored_record *stored, const tv_core *core,
                                      tv_error *error);
/* In a cluster this fails if another daemon has written since. Alone, it never waits. */
bool tv_stored_record_write(tv_stored_record *stored, const tv_core *core, tv_error *error);
