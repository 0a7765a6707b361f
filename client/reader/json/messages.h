/* JSON messages as records: our own, an exchange's, or anyone's through a mapping. */
#pragma once

#include "client/reader/record/context.h"

typedef struct tv_messages tv_messages;

/* Both arguments outlive it. NULL on failure. */
tv_messages *tv_messages_create(tv_context *context, tv_lines *lines, tv_error *error);
void tv_messages_destroy(tv_messages *messages);

/* Puts its account of the input in the context before it gives the first tick. */
tv_read_status tv_messages_next(tv_messages *messages, tv_parsed_row *record, int timeout_ms,
                                tv_error *error);
