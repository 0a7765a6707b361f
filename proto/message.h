/* Messages of ticks: their framing, and their decoding from JSON or from a binary batch. */
#pragma once

#include "proto/decoded.h"
#include "proto/mapping.h"

/* For a message of one frame: `payload`, or `topic payload`. */
tv_message tv_message_split(const void *frame, size_t size);

/* Replaces the list's contents with the message's ticks, good and bad, in order: a tick's place is
 * its `index` in the acknowledgement. A tick with no time gets `arrival_ns`, as it is. A message
 * that a mapping passes over gives no ticks.
 * False, with an empty list, when nothing can be taken: TV_ERR_INVALID, TV_ERR_LIMIT,
 * TV_ERR_VERSION or TV_ERR_MEMORY. Safe from any number of threads, each with its own list. */
bool tv_message_decode(const tv_message *message, const tv_decode_options *options,
                       int64_t arrival_ns, tv_tick_list *list, tv_error *error);
