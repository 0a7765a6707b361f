/* The table of the kinds of tick. Reading and writing JSON, the binary record and the columns of
 * Python's tickvol.read all follow from it. */
#pragma once

#include "proto/tick.h"

/* The members of a JSON tick. The commonest come first, since they are tried in order. */
/* clang-format off */
#define TV_TICK_FIELDS(X)                                                                          \
    X(SYMBOL, "symbol") X(TIME, "time") X(PRICE, "price") X(BID, "bid") X(ASK, "ask")              \
    X(SEQ, "seq") X(BAR, "bar") X(RETURN, "return") X(DT, "dt") X(SPOT, "spot")                    \
    X(STRIKE, "strike") X(EXPIRY, "expiry") X(RATE, "rate") X(TYPE, "type") X(YIELD, "yield")
/* The members of `bar`, which counts only if it is an object. */
#define TV_BAR_FIELDS(X) X(OPEN, "open") X(HIGH, "high") X(LOW, "low") X(VOLUME, "volume")        \
    X(SPLIT, "split") X(DIVIDEND, "dividend")
#define TV_FIELDS(X) TV_TICK_FIELDS(X) TV_BAR_FIELDS(X)
/* clang-format on */

#define TV_FIELD_ENUMERATOR(id, name) TV_FIELD_##id,
typedef enum { TV_FIELDS(TV_FIELD_ENUMERATOR) TV_FIELD_ID_COUNT } tv_field_id;
#undef TV_FIELD_ENUMERATOR
#define TV_FIELD_IN_BAR TV_FIELD_OPEN /* the first that is */

/* A null is absent. */
typedef enum { TV_VALUE_ABSENT, TV_VALUE_STRING, TV_VALUE_NUMBER, TV_VALUE_OTHER } tv_value_kind;

typedef struct {
    const char *text; /* of a string or a number */
    size_t length;
    tv_value_kind kind;
} tv_field_value;

/* Each value is one 64-bit word in the union of tv_tick. */
typedef enum {
    TV_TICK_WORD_NUMBER,   /* a finite number that must be given */
    TV_TICK_WORD_OR_ZERO,  /* a finite number, 0 if not given */
    TV_TICK_WORD_IF_KNOWN, /* the same, and not written when it is 0 */
    TV_TICK_WORD_TIME,     /* nanoseconds, which must be given */
    TV_TICK_WORD_OF_BAR,   /* inside `bar`: NaN unless it is a finite number, and never refused */
} tv_word_type;

typedef struct {
    tv_field_id field;
    tv_word_type type;
    size_t offset; /* in tv_tick */
} tv_tick_word;

enum { TV_TICK_WORDS_MAX = 5 };

typedef struct {
    tv_tick_kind kind;
    /* A JSON tick is of this kind if it has any of these fields, and all of those. */
    uint32_t any_of, all_of;
    /* In the order of JSON. In the union they are one run, which is the binary record's order. */
    size_t word_count;
    tv_tick_word words[TV_TICK_WORDS_MAX];
} tv_tick_form;

/* By kind. */
extern const tv_tick_form tv_tick_forms[TV_TICK_KIND_COUNT];

/* The kind that a JSON tick's fields show, or NULL if they show none. */
const tv_tick_form *tv_tick_form_of(const tv_field_value fields[TV_FIELD_ID_COUNT]);

static inline void *tv_tick_word_in(tv_tick *tick, const tv_tick_word *word) {
    return (char *)tick + word->offset;
}

static inline const void *tv_tick_word_of(const tv_tick *tick, const tv_tick_word *word) {
    return (const char *)tick + word->offset;
}
