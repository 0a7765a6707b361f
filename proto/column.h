/* One named value inside a struct. A table of these gives a record's JSON, CSV and SQL. */
#pragma once

#include "proto/base/bytes.h"

#include <math.h>

typedef enum {
    TV_COLUMN_NUMBER, /* double; absent if NaN */
    TV_COLUMN_COUNT,  /* uint64_t */
    TV_COLUMN_TIME,   /* int64_t nanoseconds */
    TV_COLUMN_FLAG,   /* bool */
    TV_COLUMN_CHOICE, /* bool, spelled as one of two words; absent if that word is NULL */
    TV_COLUMN_NAME,   /* const char *, which needs no quotes in CSV */
    /* The parts of an estimate that are several values. */
    TV_COLUMN_FORECASTS,
    TV_COLUMN_PARAMS,
    TV_COLUMN_NEXT_EVENT,
} tv_column_type;

enum { TV_COLUMN_LABEL_SIZE = 32 };

typedef struct {
    const char *name;
    size_t name_length;
    char label[TV_COLUMN_LABEL_SIZE]; /* "name": in JSON, padded so that it is quick to copy */
    tv_column_type type;
    size_t offset;
    size_t given_offset;  /* if not 0, of a bool that says whether there is a value */
    const char *words[2]; /* of a choice: for false, and for true */
    unsigned part;        /* of an estimate's field: the tv_estimate_part that has it, if any */
    bool is_internal;     /* stored, but shown in no output */
} tv_column;

/* The first members of a tv_column, for `member` of the struct `record`. */
#define TV_COLUMN(record, text, kind, member)                                                      \
    .name = (text), .name_length = sizeof(text) - 1,                                               \
    .label = "\"" text "\":", .type = TV_COLUMN_##kind, .offset = offsetof(record, member)

#define TV_COLUMN_VALUE(type, column, record)                                                      \
    (*(type const *)((const char *)(record) + (column)->offset))

static inline void *tv_column_place(const tv_column *column, void *record) {
    return (char *)record + column->offset;
}

static inline bool tv_column_is_given(const tv_column *column, const void *record) {
    if (column->given_offset && !((const bool *)record)[column->given_offset])
        return false;
    if (column->type == TV_COLUMN_CHOICE)
        return column->words[TV_COLUMN_VALUE(bool, column, record)] != NULL;
    return column->type != TV_COLUMN_NUMBER || !isnan(TV_COLUMN_VALUE(double, column, record));
}

/* For a column of one value. Adds a member to the JSON object that is open, unless it is absent. */
void tv_column_put_member(tv_bytes *out, const tv_column *column, const void *record);
/* Likewise adds a comma and a CSV cell, which is empty if the value is absent. */
void tv_column_put_cell(tv_bytes *out, const tv_column *column, const void *record);
