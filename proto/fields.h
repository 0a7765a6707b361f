/* A JSON tick's fields as text. The fast path and jansson only find the text;
 * what it means is decided here, once. */
#pragma once

#include "proto/decoded.h"
#include "proto/tick_kinds.h"

#include <jansson.h>

const char *tv_field_name(tv_field_id id);
/* Among a tick's own members, or among those of its bar. TV_FIELD_ID_COUNT if unknown. */
tv_field_id tv_field_find(const char *name, size_t length);
tv_field_id tv_bar_field_find(const char *name, size_t length);

/* `value` may be NULL. A number's text is kept in `spare`. */
tv_field_value tv_field_from_json(const json_t *value, char spare[TV_NUMBER_SIZE]);

void tv_tick_from_fields(const tv_field_value fields[TV_FIELD_ID_COUNT],
                         const tv_decode_options *options, int64_t arrival_ns,
                         tv_decoded_tick *out);

/* Returns false, so that a check can end with it. */
bool tv_refuse_tick(tv_decoded_tick *out, tv_verdict verdict, const char *reason);
/* Sets the symbol, or refuses the tick. */
bool tv_name_tick(tv_decoded_tick *out, const char *symbol, size_t length);
