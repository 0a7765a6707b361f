/* The records in a row of the journal: everything that changed a symbol, in order.
 *
 * A row stands alone. It spells out a symbol or a text of settings when it differs from the one
 * before, and the records that follow refer to it. The form is fixed for ever. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/tick.h"

/* The values are stored: never renumber them. */
typedef enum {
    TV_RECORD_TICK = 1,      /* it was accepted */
    TV_RECORD_CREATE = 2,    /* the symbol starts afresh under the settings */
    TV_RECORD_CONFIGURE = 3, /* it moves to the settings */
    TV_RECORD_REMOVE = 4,
} tv_record_kind;

typedef struct {
    tv_record_kind kind;
    const char *symbol;
    size_t symbol_length;
    const tv_tick *tick;  /* of a TICK */
    const char *settings; /* of a CREATE or a CONFIGURE */
} tv_record;

/* Where in the buffer the row last spelled each out. Starts zeroed for each row. */
typedef struct {
    size_t symbol_offset, settings_offset;
} tv_row_writer;

/* False when out of memory, with the buffer as it was. */
bool tv_row_put(tv_row_writer *row, tv_bytes *out, const tv_record *record);

/* Starts zeroed but for `in`. */
typedef struct {
    tv_cursor in;
    char symbol[TV_SYMBOL_MAX + 1];
    size_t symbol_length;
    const char *settings;
    tv_tick tick;
} tv_row_reader;

/* The record points into the reader and the row. False at the end, or with in.failed set. */
bool tv_row_next(tv_row_reader *row, tv_record *record);
