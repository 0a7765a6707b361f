/* How a stage describes its state for a snapshot: a tag, a version and a table of fields.
 *
 * To add a field, append it to the table and raise the version. It reads as zero from an older
 * snapshot, and so does a whole section that was not there. Never reorder or remove a field of a
 * released section: give the new layout a new tag, and keep a reader for the old. */
#pragma once

#include "proto/base/array.h"
#include "proto/base/bytes.h"

/* A field is one value of its kind, or an array or a struct of nothing else. */
typedef enum {
    TV_FIELD_REAL,        /* double */
    TV_FIELD_REAL_OR_NAN, /* double */
    TV_FIELD_SINGLE,      /* float */
    TV_FIELD_COUNT,       /* uint64_t */
    TV_FIELD_INT64,
    TV_FIELD_INT16,
    TV_FIELD_BYTE,
    TV_FIELD_FLAG,    /* bool */
    TV_FIELD_RETIRED, /* bytes of an old format that nothing reads any more */
} tv_field_kind;

/* A snapshot is input, so a value outside [low, high] is damage. */
typedef struct {
    size_t offset, size;
    tv_field_kind kind;
    double low, high;
} tv_field;

/* Wide enough for anything that screened ticks can lead to, and no wider than stays finite. */
#define TV_SECONDS_MAX 1e24
#define TV_MOVE_MAX 1e30
#define TV_VARIANCE_MAX 1e120
#define TV_WEIGHT_MAX 1e20
#define TV_COUNT_MAX 1e19

/* Rows of a table. The file that holds it defines TV_SAVED as the type that they are members of. */
#define TV_FIELD(name, kind, low, high)                                                            \
    { offsetof(TV_SAVED, name), sizeof(((TV_SAVED *)0)->name), kind, low, high }
#define TV_UP_TO(name, high) TV_FIELD(name, TV_FIELD_REAL, 0, high)
#define TV_WITHIN(name, size) TV_FIELD(name, TV_FIELD_REAL, -(size), size)
#define TV_COUNTER(name) TV_FIELD(name, TV_FIELD_COUNT, 0, TV_COUNT_MAX)
#define TV_INT64(name) TV_FIELD(name, TV_FIELD_INT64, 0, 0)
#define TV_FLAG(name) TV_FIELD(name, TV_FIELD_FLAG, 0, 1)
#define TV_PRICE(name) TV_FIELD(name, TV_FIELD_REAL_OR_NAN, -1e100, 1e100)
#define TV_RETIRED(size)                                                                           \
    { 0, size, TV_FIELD_RETIRED, 0, 0 }

enum { TV_TAG_SIZE = 4 };

typedef struct {
    char tag[TV_TAG_SIZE + 1];
    uint16_t version;
    const tv_field *fields;
    size_t field_count;
    /* What must hold between fields, or NULL. A zeroed state passes. */
    bool (*is_consistent)(const void *state);
} tv_section;

void tv_field_put(tv_bytes *out, const tv_field *field, const void *state);
void tv_field_get(tv_cursor *in, const tv_field *field, void *state);
