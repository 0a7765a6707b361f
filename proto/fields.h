/* Private to proto/: a JSON tick's fields as text. The fast path and jansson only find the text;
 * what it means is decided here, once. */
#pragma once

#include "proto/message.h"

#include <jansson.h>

/* The commonest come first, since the fast path tries them in order. */
/* clang-format off */
#define TV_TICK_FIELDS(X)                                                                          \
    X(SYMBOL, "symbol") X(TIME, "time") X(PRICE, "price") X(BID, "bid") X(ASK, "ask")              \
    X(SEQ, "seq") X(BAR, "bar") X(RETURN, "return") X(DT, "dt") X(SPOT, "spot")                    \
    X(STRIKE, "strike") X(EXPIRY, "expiry") X(RATE, "rate") X(TYPE, "type")
/* The members of `bar`, which counts only if it is an object. */
#define TV_BAR_FIELDS(X) X(OPEN, "open") X(HIGH, "high") X(LOW, "low") X(VOLUME, "volume")
#define TV_FIELDS(X) TV_TICK_FIELDS(X) TV_BAR_FIELDS(X)
/* clang-format on */

#define TV_FIELD_ENUMERATOR(id, name) TV_FIELD_##id,
typedef enum { TV_FIELDS(TV_FIELD_ENUMERATOR) TV_FIELD_COUNT } tv_field_id;
#undef TV_FIELD_ENUMERATOR
#define TV_FIELD_IN_BAR TV_FIELD_OPEN /* the first that is */

const char *tv_field_name(tv_field_id id);
/* Among a tick's own members, or among those of its bar. TV_FIELD_COUNT if unknown. */
tv_field_id tv_field_find(const char *name, size_t length);
tv_field_id tv_bar_field_find(const char *name, size_t length);

/* A null is absent. */
typedef enum { TV_VALUE_ABSENT, TV_VALUE_STRING, TV_VALUE_NUMBER, TV_VALUE_OTHER } tv_value_kind;

typedef struct {
    const char *text; /* of a string or a number */
    size_t length;
    tv_value_kind kind;
} tv_field;

/* `value` may be NULL. A number's text is kept in `spare`. */
tv_field tv_field_from_json(const json_t *value, char spare[TV_NUMBER_SIZE]);

void tv_tick_from_fields(const tv_field fields[TV_FIELD_COUNT], const tv_decode_options *options,
                         int64_t arrival_ns, tv_decoded_tick *out);

/* Returns false, so that a check can end with it. */
bool tv_refuse_tick(tv_decoded_tick *out, tv_verdict verdict, const char *reason);
/* Sets the symbol, or refuses the tick. */
bool tv_name_tick(tv_decoded_tick *out, const char *symbol, size_t length);
