/* Private to proto/: what the JSON, mapped and binary decoders share. */
#pragma once

#include "proto/json_index.h"

typedef struct {
    const tv_message *message;
    tv_decode_options options; /* with the defaults filled in */
    int64_t arrival_ns;
    tv_tick_list *list;
    tv_error *error; /* never NULL */
    size_t untimed;  /* accepted ticks that took the time of arrival */
} tv_decoding;

/* A zeroed, accepted tick at the end of the list. NULL, with the error set, past a limit. */
tv_decoded_tick *tv_decoding_add(tv_decoding *job);
bool tv_decoding_add_fields(tv_decoding *job, const tv_field_value fields[TV_FIELD_ID_COUNT]);

bool tv_is_batch(const char *payload, size_t size);
bool tv_decode_batch(tv_decoding *job);

bool tv_mapping_enters_by_position(const struct tv_mapping *mapping);
bool tv_decode_mapped(tv_decoding *job, const tv_node *root);
