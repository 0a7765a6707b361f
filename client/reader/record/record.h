/* What a parser makes of one row, before order, zone and seq are settled. */
#pragma once

#include "proto/tick.h"

typedef enum {
    TV_READ_TICK,
    TV_READ_BAD,     /* a row that cannot be understood */
    TV_READ_MISSING, /* a row that says it has no value, as on a holiday */
    TV_READ_IDLE,    /* nothing yet: a pipe is quiet, or a long file is being reversed */
    TV_READ_END,
    TV_READ_FAILED,
} tv_read_status;

typedef enum {
    TV_STAMP_UTC,
    TV_STAMP_LOCAL,   /* a reading of the clock in the user's zone */
    TV_STAMP_ARRIVAL, /* the input gave no time, so this is ours */
} tv_stamp_kind;

typedef struct {
    tv_tick tick;
    uint64_t line;
    uint64_t fingerprint; /* the same in an exchange's replay of it; 0 if not from an exchange */
    uint32_t symbol;      /* in the context's symbols */
    uint8_t stamp;        /* a tv_stamp_kind */
    bool snapshot;        /* an exchange sent it as history, so it does not tell the time */
    bool named;           /* the fingerprint is of its id, and not of its message */
    bool daily;           /* a table's bar or return for a day, which may have been filled in */
    bool mapped; /* it has a fingerprint, but is no described exchange's: its time stands */
} tv_parsed_row;
